// y = 1 / a, or 0 for 0. Each is {nonzero, logarithm}. The operand has W bits of that, of which y needs the low Y.
// Latency: 1 cycle.
module valpd_log_reciprocal #(
  parameter W = 13,
  parameter Y = 13
) (
  input  wire       clk,
  input  wire [W:0] a,
  output reg  [Y:0] y
);
  wire unused_high = &a;
  always @(posedge clk) y <= {a[W], -a[Y-1:0]};
endmodule
