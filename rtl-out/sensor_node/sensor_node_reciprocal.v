// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// One over a word {range flag, exponent, fraction}, rounded to nearest. Zero gives zero.
// Restoring division, a bit a cycle: a query needs it once.
// Latency: M + 3 cycles from start. The result then stays until the next start.
module sensor_node_reciprocal #(
  parameter E    = 9,
  parameter M    = 17,
  parameter BIAS = 255
) (
  input  wire         clk,
  input  wire         start,
  input  wire [E+M:0] word,
  output wire [E+M:0] reciprocal
);
  // Divides 2 by the significand. The quotient's leading 1 moves up and marks the end.
  // A significand of 1 gives all ones, which round up to exactly 2.
  reg  [E+M:0] divisor_q;
  reg  [M:0]   remainder_q;
  reg  [M+1:0] quotient_q;
  wire [M+1:0] difference = {remainder_q, 1'b0} - {2'b01, divisor_q[M-1:0]};
  wire         fits = !difference[M+1];

  always @(posedge clk) begin
    if (start) begin
      divisor_q   <= word;
      remainder_q <= -{1'b1, word[M-1:0]};
      quotient_q  <= {{M+1{1'b0}}, 1'b1};
    end else if (!quotient_q[M+1]) begin
      remainder_q <= fits ? difference[M:0] : {remainder_q[M-1:0], 1'b0};
      quotient_q  <= {quotient_q[M:0], fits};
    end
  end

  localparam EXPONENT_SUM = 2 * BIAS - 1;
  reg [E+1:0] exponent_q;
  always @(posedge clk) exponent_q <= EXPONENT_SUM[E+1:0] - {2'b00, divisor_q[M +: E]};

  // No reciprocal lies halfway between two numbers, so the guard bit alone decides.
  sensor_node_round #(.E(E), .M(M)) u_round (
    .clk(clk), .zero(divisor_q[M +: E] == {E{1'b0}}), .flagged(divisor_q[E+M]),
    .exponent(exponent_q), .fraction(quotient_q[M:1]), .round_up(quotient_q[0]),
    .word_q(reciprocal)
  );
endmodule

`default_nettype wire
