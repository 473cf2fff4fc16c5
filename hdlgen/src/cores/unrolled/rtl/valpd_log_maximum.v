// y = the greater of a and b. Each is {nonzero, logarithm}. The operands have W bits of that, of which y
// needs the low Y, and their difference the low D.
// Latency: 1 cycle.
module valpd_log_maximum #(
  parameter W = 13,
  parameter Y = 13,
  parameter D = 13
) (
  input  wire       clk,
  input  wire [W:0] a,
  input  wire [W:0] b,
  output reg  [Y:0] y
);
  wire [D-1:0] difference = a[D-1:0] - b[D-1:0];
  wire unused_bits = &{a, b, difference};
  always @(posedge clk) y <= {a[W] || b[W], !a[W] || (b[W] && difference[D-1]) ? b[Y-1:0] : a[Y-1:0]};
endmodule
