// Models of Gowin's block RAM and multiplier, for which Yosys has none, in the modes that valpd uses:
// words of whole bytes, no resets and no block selects. docs/contributing/testing.md tells what they rest on.
{% macro init(part) %}INIT_RAM_@{part // 16}@{"0123456789ABCDEF"[part % 16]}{% endmacro %}
module SDPX9B #(
{% for part in range(64) %}
  parameter [287:0] @{init(part)} = 0,
{% endfor %}
  parameter BIT_WIDTH_0 = 36, BIT_WIDTH_1 = 36, READ_MODE = 0, RESET_MODE = "SYNC", BLK_SEL_0 = 0, BLK_SEL_1 = 0
) (
  input             CLKA, CEA, RESETA, CLKB, CEB, RESETB, OCE,
  input      [2:0]  BLKSELA, BLKSELB,
  input      [13:0] ADA, ADB,
  input      [35:0] DI,
  output reg [35:0] DO
);
  localparam [18431:0] INIT = {{% for part in range(64)|reverse %}@{init(part)}@{"" if loop.last else ", "}{% endfor %}};
  reg [8:0] bytes [0:2047];
  integer place;
  initial for (place = 0; place < 2048; place = place + 1) bytes[place] = INIT[place*9 +: 9];

  wire [10:0] written = ADA[13:3] & ~(BIT_WIDTH_0 / 9 - 1);
  wire [10:0] read    = ADB[13:3] & ~(BIT_WIDTH_1 / 9 - 1);
  wire [3:0]  enables = BIT_WIDTH_0 == 36 ? ADA[3:0] : BIT_WIDTH_0 == 18 ? ADA[1:0] : 1;
{% for lane in range(4) %}
  always @(posedge CLKA) if (CEA && enables[@{lane}]) bytes[written|@{lane}] <= DI[@{9 * lane} +: 9];
{% endfor %}
  always @(posedge CLKB)
    if (CEB) DO <= {bytes[read|3], bytes[read|2], bytes[read|1], bytes[read]} & ~(~36'd0 << BIT_WIDTH_1);
endmodule

module MULT18X18 #(
  parameter AREG = 0, BREG = 0, PIPE_REG = 0, OUT_REG = 0
) (
  input         CLK, CE, RESET, ASIGN, BSIGN, ASEL, BSEL,
  input  [17:0] A, B, SIA, SIB,
  output [35:0] DOUT
);
  wire [17:0] a = ASEL ? SIA : A, b = BSEL ? SIB : B;
  reg  [17:0] a_q, b_q;
  reg  [35:0] pipe_q, out_q;
  wire [17:0] left = AREG ? a_q : a, right = BREG ? b_q : b;
  wire [35:0] product = {{18{ASIGN && left[17]}}, left} * {{18{BSIGN && right[17]}}, right};
  wire [35:0] piped = PIPE_REG ? pipe_q : product;
  always @(posedge CLK)
    if (RESET) {a_q, b_q, pipe_q, out_q} <= 0;
    else if (CE) {a_q, b_q, pipe_q, out_q} <= {a, b, product, piped};
  assign DOUT = OUT_REG ? out_q : piped;
endmodule
