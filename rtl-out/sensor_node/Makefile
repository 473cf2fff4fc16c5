# Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
# Takes sensor_node to a bitstream for the ecp5-85k, with the commands of `valpd synth`.
#
#   make [SEED=N] [PLACER=heap|static]
#   make clean
#
# Logs and results go to out/. Set YOSYS, NEXTPNR or PACKER to choose a tool.
# Only the checks of the netlist need valpd. Set VALPD if it is not on the PATH.

# The last seed stays until `make clean`, since `valpd synth` may have had to try several.
SEED := $(or $(shell sed -n 's/^\([0-9][0-9]*\) .*/\1/p' out/settings 2>/dev/null),1)
PLACER = heap

VALPD ?= valpd
VALPD_TOOLS ?= $(or $(XDG_DATA_HOME),$(HOME)/.local/share)/valpd/tools

# The native tool $(1), or else its yowasp build, in a version that meets the demands $(2).
PINNED = '$(subst ','\'',$(VALPD_TOOLS))/bin'
find = $(or $(shell sh synth/choose.sh $(2) $(1) $(PINNED)/yowasp-$(1) $(PINNED)/$(1) yowasp-$(1)), \
  $(error $(1) is missing or too old: run valpd setup))
YOSYS   = $(call find,yosys,-t 0.23)
NEXTPNR = $(call find,nextpnr-ecp5,-o static -t 0.11)
PACKER  = $(call find,ecppack,-t 1.4)

SOURCES = \
  sensor_node.v \
  sensor_node_adder.v \
  sensor_node_bank.v \
  sensor_node_core.v \
  sensor_node_decoder.v \
  sensor_node_delay.v \
  sensor_node_dsp.v \
  sensor_node_group.v \
  sensor_node_lane.v \
  sensor_node_loader.v \
  sensor_node_memory.v \
  sensor_node_multiplier.v \
  sensor_node_program.v \
  sensor_node_queue.v \
  sensor_node_receiver.v \
  sensor_node_reciprocal.v \
  sensor_node_round.v \
  sensor_node_select.v \
  sensor_node_sequencer.v \
  sensor_node_transmitter.v \
  synth/sensor_node_timing.v \
  synth/sensor_node_harness.v \
  sensor_node_bank0.hex \
  sensor_node_bank1.hex \
  sensor_node_bank2.hex \
  sensor_node_bank3.hex \
  sensor_node_program.hex \
  sensor_node_settings.hex \
  sensor_node_blocks.vh \
  synth/synth.ys

.PHONY: all check clean always
.DELETE_ON_ERROR:

all: out/sensor_node.bit

# An earlier bitstream goes first, so that a failure leaves none.
out/netlist.json: $(SOURCES) out/settings
	rm -f out/sensor_node.bit
	"$(YOSYS)" -q -l out/yosys.log -s synth/synth.ys

out/routed.config: out/netlist.json | check
	rm -f out/sensor_node.bit
	sh synth/nextpnr.sh $(PLACER) "$(NEXTPNR)" -q --85k --package CABGA381 --speed 6 --placer-heap-timingweight 40 --placer-heap-critexp 4 --freq 130 --timing-allow-fail --seed $(SEED) --json out/netlist.json --textcfg out/routed.config --report out/report.json -l out/nextpnr.log
	@grep 'Max frequency' out/nextpnr.log | tail -n 1

out/sensor_node.bit: out/routed.config
	"$(PACKER)" --compress out/routed.config out/sensor_node.bit

out/settings: always
	@mkdir -p out
	@echo '$(SEED) $(MHZ) $(PLACER)' | cmp -s - $@ || echo '$(SEED) $(MHZ) $(PLACER)' > $@

check: out/netlist.json
	@if ! "$(VALPD)" synth --check-netlist --help >/dev/null 2>&1; then \
	  echo "warning: the netlist is not checked, so a fault of Yosys may give wrong answers: that needs valpd," \
	    "as recent as this folder, on the PATH or in VALPD" >&2; \
	else \
	  "$(VALPD)" synth --check-netlist . || { rm -f out/sensor_node.bit; exit 1; }; \
	fi

clean:
	rm -f out/sensor_node.bit out/routed.config out/netlist.json out/report.json out/yosys.log out/nextpnr.log out/settings
