// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Delays a word by CYCLES cycles, one or more. Tie rst low where stale words do no harm.
module sensor_node_delay #(
  parameter WIDTH  = 1,
  parameter CYCLES = 1
) (
  input  wire             clk,
  input  wire             rst,
  input  wire [WIDTH-1:0] word,
  output wire [WIDTH-1:0] delayed
);
  reg  [CYCLES*WIDTH-1:0]     stages_q;
  initial stages_q = 0;
  wire [(CYCLES+1)*WIDTH-1:0] line = {stages_q, word};

  always @(posedge clk) stages_q <= rst ? {CYCLES*WIDTH{1'b0}} : line[CYCLES*WIDTH-1:0];

  assign delayed = line[CYCLES*WIDTH +: WIDTH];
endmodule

`default_nettype wire
