// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Rounds a normalised number and packs it into a word: {range flag, exponent, fraction}.
// Too small gives zero and too large the largest number, each with the flag.
// Latency: 1 cycle.
module sensor_node_round #(
  parameter E = 9,
  parameter M = 17
) (
  input  wire         clk,
  input  wire         zero,      // the result is zero, whatever the other inputs
  input  wire         flagged,
  input  wire [E+1:0] exponent,  // biased, in two's complement
  input  wire [M-1:0] fraction,
  input  wire         round_up,
  output reg  [E+M:0] word_q
);
  wire [E+M:0] rounded = {1'b0, exponent[E-1:0], fraction} + {{E+M{1'b0}}, round_up};
  wire too_small = exponent[E+1] || exponent[E:0] == {E+1{1'b0}};
  wire too_large = exponent[E] || rounded[E+M];

  always @(posedge clk) begin
    if (zero || too_small) word_q <= {flagged || !zero, {E+M{1'b0}}};
    else if (too_large) word_q <= {E+M+1{1'b1}};
    else word_q <= {flagged, rounded[E+M-1:0]};
  end
endmodule

`default_nettype wire
