// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Multiplies two words {range flag, exponent, fraction}. The product is cut one bit below a word's
// last place, which errs no more than rounding does; the adder rounds that bit away.
// An exponent of 0 means zero. A zero without a flag is exact, so it clears the other's flag.
// A product that is too small becomes zero with the flag.
// Latency: PRODUCT_CYCLES + 1. Rate: one pair a cycle.
module sensor_node_multiplier #(
  parameter E              = 9,
  parameter M              = 17,
  parameter BIAS           = 255,
  parameter PRODUCT_CYCLES = 1    // 2 leaves a cycle for the wires to a distant DSP block, and 3 one back
) (
  input  wire           clk,
  input  wire [E+M:0]   a,
  input  wire [E+M:0]   b,
  input  wire           idle,        // the product is exactly zero
  output reg  [E+M+1:0] product_q,   // {range flag, exponent, fraction, guard bit}
  output reg            zero_q,
  output reg            too_large_q  // product_q then means nothing
);
  // The significands.
  wire [2*M+1:0] whole;
  wire [M+2:0]   significand;
  wire           unused_low_bits = &whole[M-2:0];
  sensor_node_dsp #(.BITS(M + 1), .REGISTER_INPUTS(PRODUCT_CYCLES > 1)) u_dsp (
    .clk(clk), .a({1'b1, a[M-1:0]}), .b({1'b1, b[M-1:0]}), .product(whole)
  );
  generate
    if (PRODUCT_CYCLES > 2) begin : g_distant
      reg [M+2:0] significand_q;
      always @(posedge clk) significand_q <= whole[2*M+1:M-1];
      assign significand = significand_q;
    end else begin : g_near
      assign significand = whole[2*M+1:M-1];
    end
  endgenerate

  // Meanwhile, the exponents and the flags.
  wire a_zero = a[M +: E] == {E{1'b0}};
  wire b_zero = b[M +: E] == {E{1'b0}};
  wire exactly_zero = idle || (a_zero && !a[E+M]) || (b_zero && !b[E+M]);
  wire [E:0] exponents;
  wire       zero, flagged;
  sensor_node_delay #(.WIDTH(E + 3), .CYCLES(PRODUCT_CYCLES)) u_exponents (
    .clk(clk), .rst(1'b0),
    .word({(a[E+M] || b[E+M]) && !exactly_zero, idle || a_zero || b_zero,
           {1'b0, a[M +: E]} + {1'b0, b[M +: E]}}),
    .delayed({flagged, zero, exponents})
  );

  // Whether exponents + carry > limit. As gates, since `>` would take a carry chain.
  function exceeds(input [E:0] sum, input carry_in, input [E:0] limit);
    integer place;
    begin
      exceeds = carry_in;
      for (place = 0; place <= E; place = place + 1)
        exceeds = limit[place] ? sum[place] && exceeds : sum[place] || exceeds;
    end
  endfunction

  // The last stage brings the product from [1, 4) into [1, 2). Its carry comes late from the DSP
  // block, which Yosys does not know, so both cases are kept ready.
  localparam HIGHEST = BIAS + (1 << E) - 1;
  (* keep *) wire [1:0] vanishes_if;
  assign vanishes_if = {2{zero}} | ~{exceeds(exponents, 1'b1, BIAS[E:0]), exceeds(exponents, 1'b0, BIAS[E:0])};
  wire         carry = significand[M+2];
  wire         vanishes = carry ? vanishes_if[1] : vanishes_if[0];  // an index would pass on an unknown carry
  wire [E-1:0] exponent;
  wire         unused_carry_place;
  assign {exponent, unused_carry_place} = {exponents[E-1:0], carry} + {-BIAS[E-1:0], 1'b1};
  always @(posedge clk) begin
    product_q[E+M:0] <= vanishes ? {E+M+1{1'b0}}
                                 : {exponent, carry ? significand[M+1:1] : significand[M:0]};
    product_q[E+M+1] <= flagged || (vanishes && !zero);
    zero_q           <= vanishes;
    too_large_q      <= !zero && exceeds(exponents, carry, HIGHEST[E:0]);
  end
endmodule

`default_nettype wire
