// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Adds a product to a word {range flag, exponent, fraction}, rounding to nearest, ties up.
// That needs no sticky bit, and as nothing is negative, one bit of normalising at most.
// A sum that is too large becomes the greatest number, with the flag.
// Latency: 4 cycles. Rate: one pair a cycle.
module sensor_node_adder #(
  parameter E = 9,
  parameter M = 17
) (
  input  wire           clk,
  input  wire [E+M+1:0] a,  // a word and a guard bit
  input  wire           a_zero,
  input  wire           a_too_large,
  input  wire [E+M:0]   b,
  input  wire           ignore_b,  // b counts as zero, and may be unknown
  output reg  [E+M:0]   sum_q
);
  // A number that lies M + 2 places or more below the other cannot change the sum.
  localparam SHIFT_BITS = $clog2(M + 2) < E ? $clog2(M + 2) : E;

  // Stage 1: order the two by exponent. If b leads, the inverted difference is one short of the
  // distance, so a moves a place at once.
  wire [E:0]   lead = {1'b0, a[M+1 +: E]} - {1'b0, b[M +: E]};
  wire [E-1:0] distance = lead[E-1:0] ^ {E{lead[E]}};
  wire         swap = !ignore_b && lead[E];
  reg  [E+M:0]          larger_q1;
  reg  [M+1:0]          smaller_q1;
  reg  [SHIFT_BITS-1:0] distance_q1;
  reg                   alone_q1, flagged_q1, too_large_q1;
  always @(posedge clk) begin
    larger_q1    <= {swap ? b[E+M-1:0] : a[E+M:1], a[0] && !swap};
    smaller_q1   <= lead[E] ? {2'b01, a[M:1]} : {1'b1, b[M-1:0], 1'b0};
    distance_q1  <= distance[SHIFT_BITS-1:0];
    alone_q1     <= ignore_b || a_zero || b[M +: E] == {E{1'b0}} || |(distance >> SHIFT_BITS);
    flagged_q1   <= a[E+M+1] || (!ignore_b && b[E+M]);
    too_large_q1 <= a_too_large;
  end

  // Stage 2: align the smaller one, but for an odd place. What falls below the guard bit cannot
  // change the rounding.
  reg [E+M:0] larger_q2;
  reg [M+1:0] smaller_q2;
  reg         odd_q2, flagged_q2, too_large_q2;
  always @(posedge clk) begin
    larger_q2  <= larger_q1;
    smaller_q2 <= alone_q1 ? {M+2{1'b0}} : smaller_q1 >> {distance_q1[SHIFT_BITS-1:1], 1'b0};
    {odd_q2, flagged_q2, too_large_q2} <= {distance_q1[0], flagged_q1, too_large_q1};
  end

  // Stage 3: add the significands.
  reg [M+2:0] significand_q3;
  reg [E-1:0] exponent_q3;
  reg         at_top_q3, flagged_q3, too_large_q3;
  always @(posedge clk) begin
    significand_q3 <= {2'b01, larger_q2[M:0]} + {1'b0, odd_q2 ? smaller_q2 >> 1 : smaller_q2};
    {exponent_q3, flagged_q3, too_large_q3} <= {larger_q2[M+1 +: E], flagged_q2, too_large_q2};
    at_top_q3 <= &larger_q2[M+1 +: E];
  end

  // Stage 4: normalise and round. The exponent rises by one at most, so one adder does both.
  // Its carry would tell of an overflow too late.
  wire           carry = significand_q3[M+2];
  wire [M:0]     normal = carry ? significand_q3[M+1:1] : significand_q3[M:0];
  wire [E+M-1:0] rounded = {exponent_q3, normal[M:1]} + {{E-1{1'b0}}, carry, {M-1{1'b0}}, normal[0]};
  wire           overflows = too_large_q3 || (at_top_q3 && (carry || &significand_q3[M:0]));
  always @(posedge clk) sum_q <= overflows ? {E+M+1{1'b1}} : {flagged_q3, rounded};
endmodule

`default_nettype wire
