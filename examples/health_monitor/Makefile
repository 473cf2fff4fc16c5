# A battery monitor for the iCEBreaker; docs/guide/howto-monitor.md describes it.
#
#   make simulate    run the test bench
#   make lint        check the Verilog
#   make bitstream   write build/health_monitor.bin
#   make clean

VALPD   = valpd
YOSYS   = yosys
NEXTPNR = nextpnr-ice40
PACKER  = icepack

# The tools run in the design folder, where the core finds its .hex files.
CORE = build/core
HERE = ../..

.PHONY: simulate lint bitstream clean
.DELETE_ON_ERROR:

simulate: $(CORE)/design.json
	cd $(CORE) && iverilog -o ../bench.vvp -s bench $(HERE)/bench.v $(HERE)/health_monitor.v *.v
	cd $(CORE) && vvp -n ../bench.vvp

lint: $(CORE)/design.json
	cd $(CORE) && verilator --lint-only -Wall --top-module health_monitor $(HERE)/health_monitor.v *.v

bitstream: build/health_monitor.bin

$(CORE)/design.json: Makefile
	"$(VALPD)" build sensor_node --device ice40-up5k --pes 1 -o $(CORE) \
	  --observable idle_voltage,resets,humidity_alarm,self_test \
	  --targets battery --alarm battery=weak:0.5
	touch $@

# An earlier bitstream goes first, so that a failure leaves none.
build/netlist.json: health_monitor.v synth.ys $(CORE)/design.json
	rm -f build/health_monitor.bin
	cd $(CORE) && "$(YOSYS)" -q -l ../yosys.log \
	  -p "read_verilog -defer -I. $(HERE)/health_monitor.v $$(echo *.v); script $(HERE)/synth.ys"

# nextpnr misses the delays inside DSP blocks, so timing.awk checks the clock again.
build/routed.asc: build/netlist.json pins.pcf
	rm -f build/health_monitor.bin
	"$(NEXTPNR)" -q --up5k --package sg48 --pcf pins.pcf --json $< --asc $@ --sdf build/routed.sdf -l build/nextpnr.log
	awk -v mhz=12 -v report=build/timing.log -f $(CORE)/synth/timing.awk $< build/routed.sdf

build/health_monitor.bin: build/routed.asc
	"$(PACKER)" $< $@

clean:
	rm -rf build
