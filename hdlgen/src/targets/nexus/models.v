// A model of the Nexus's block RAM, for which Yosys has none, in the modes that valpd uses: words of
// whole bytes, no reset and no output register. docs/contributing/testing.md tells what it rests on.
{% macro init(part) %}INITVAL_@{part // 16}@{"0123456789ABCDEF"[part % 16]}{% endmacro %}
module PDPSC16K #(
{% for part in range(64) %}
  parameter [82*8-1:0] @{init(part)} = 0,
{% endfor %}
  parameter DATA_WIDTH_W = "X36", DATA_WIDTH_R = "X36", OUTREG = "BYPASSED", CSDECODE_W = "000", CSDECODE_R = "000",
  parameter RESETMODE = "SYNC", ASYNC_RST_RELEASE = "SYNC", ECC = "DISABLED", GSR = "ENABLED"
) (
  input             CLK, RST, CEW, CER,
  input      [2:0]  CSW, CSR,
  input      [13:0] ADW, ADR,
  input      [35:0] DI,
  output reg [35:0] DO
);
  localparam WRITTEN_BYTES = DATA_WIDTH_W == "X36" ? 4 : DATA_WIDTH_W == "X18" ? 2 : 1;
  localparam READ_BYTES    = DATA_WIDTH_R == "X36" ? 4 : DATA_WIDTH_R == "X18" ? 2 : 1;

  // Each parameter is the text "0x" and 80 digits, which hold 32 bytes in ten bits each.
  reg [82*8-1:0] texts [0:63];
  reg [319:0]    bits;
  reg [8:0]      bytes [0:2047];
  integer part, place;
  initial begin
{% for part in range(64) %}
    texts[@{part}] = @{init(part)};
{% endfor %}
    for (part = 0; part < 64; part = part + 1) begin
      for (place = 0; place < 80; place = place + 1)
        bits[place*4 +: 4] = texts[part][place*8 +: 4] + (texts[part][place*8+6] ? 9 : 0);
      for (place = 0; place < 32; place = place + 1) bytes[part*32+place] = bits[place*10 +: 9];
    end
  end

  wire [10:0] written = ADW[13:3] & ~(WRITTEN_BYTES - 1);
  wire [10:0] read    = ADR[13:3] & ~(READ_BYTES - 1);
  wire [3:0]  enables = WRITTEN_BYTES == 4 ? ADW[3:0] : WRITTEN_BYTES == 2 ? ADW[1:0] : 1;
  always @(posedge CLK) begin
{% for lane in range(4) %}
    if (CEW && enables[@{lane}]) bytes[written|@{lane}] <= DI[@{9 * lane} +: 9];
{% endfor %}
    if (CER) DO <= {bytes[read|3], bytes[read|2], bytes[read|1], bytes[read]} & ~(~36'd0 << 9 * READ_BYTES);
  end
endmodule
