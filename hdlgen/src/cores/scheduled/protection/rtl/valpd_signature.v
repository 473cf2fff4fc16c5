// Folds a lane's results into 16 bits, with the register of a CRC-16.
module valpd_signature #(
  parameter WIDTH = 27
) (
  input  wire             clk,
  input  wire             clear,
  input  wire             sign,
  input  wire [WIDTH-1:0] word,
  output reg  [15:0]      signature_q
);
  wire [64:0] padded = {{65-WIDTH{1'b0}}, word};
  wire [15:0] folded = padded[15:0] ^ padded[31:16] ^ padded[47:32] ^ padded[63:48];
  wire        unused_padding = padded[64];
  always @(posedge clk)
    if (clear) signature_q <= 16'hffff;
    else if (sign) signature_q <= {signature_q[14:0], 1'b0} ^ ({16{signature_q[15]}} & 16'h1021) ^ folded;
endmodule
