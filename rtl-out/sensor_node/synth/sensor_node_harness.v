// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Stands between a core and two pins, so that nextpnr times it from register to register and
// Yosys can drop none of it. Each input has a register of its own, and every output reaches a pin.
// Cost: a flip-flop for each input, and a LUT and a flip-flop for every three outputs.
module sensor_node_harness #(
  parameter INPUTS  = 2,
  parameter OUTPUTS = 4
) (
  input  wire               clk,
  input  wire               serial_in,
  output wire               serial_out,
  output reg  [INPUTS-1:0]  to_core,
  input  wire [OUTPUTS-1:0] from_core
);
  localparam GROUPS = OUTPUTS / 3 + 1;

  wire [3*GROUPS-1:0] padded = {{3*GROUPS-OUTPUTS{1'b0}}, from_core};
  reg  [GROUPS-1:0]   signature_q;
  wire [GROUPS:0]     shifted = {signature_q, 1'b0};
  assign serial_out = shifted[GROUPS];

  integer group;
  always @(posedge clk) begin
    to_core <= {to_core[INPUTS-2:0], serial_in};
    for (group = 0; group < GROUPS; group = group + 1)
      signature_q[group] <= shifted[group] ^ (^padded[3*group +: 3]);
  end
endmodule

`default_nettype wire
