# Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
# Makes FuseSoC's synth target run the commands of synth.ys.
proc synth {top} {
  yosys {synth_ecp5 -abc9 -nowidelut -top sensor_node_axil}
}
