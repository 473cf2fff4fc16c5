// y = a * b. Each is {nonzero, logarithm}. The operands have W bits of that, of which y needs the low Y.
// Latency: 1 cycle.
module valpd_log_product #(
  parameter W = 13,
  parameter Y = 13
) (
  input  wire       clk,
  input  wire [W:0] a,
  input  wire [W:0] b,
  output reg  [Y:0] y
);
  wire unused_high = &{a, b};
  always @(posedge clk) y <= {a[W] && b[W], a[Y-1:0] + b[Y-1:0]};
endmodule
