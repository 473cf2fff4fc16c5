// A model of the 7-series' block RAM, for which Yosys has none, in the modes that valpd uses: port B
// writes and port A reads whole bytes, with no reset and no output register. docs/contributing/testing.md tells
// what it rests on.
{% macro names(name, count) %}{% for part in range(count)|reverse %}@{name}_@{part // 16}@{"0123456789ABCDEF"[part % 16]}@{"" if loop.last else ", "}{% endfor %}{% endmacro %}
module RAMB18E1 #(
  parameter [255:0] @{names("INIT", 64)|replace(",", " = 0,")} = 0,
  parameter [255:0] @{names("INITP", 8)|replace(",", " = 0,")} = 0,
  parameter READ_WIDTH_A = 0, READ_WIDTH_B = 0, WRITE_WIDTH_A = 0, WRITE_WIDTH_B = 0, DOA_REG = 0, DOB_REG = 0,
  parameter RAM_MODE = "TDP", WRITE_MODE_A = "WRITE_FIRST", WRITE_MODE_B = "WRITE_FIRST"
) (
  input         CLKARDCLK, ENARDEN, REGCEAREGCE, RSTRAMARSTRAM, RSTREGARSTREG,
  input         CLKBWRCLK, ENBWREN, REGCEB, RSTRAMB, RSTREGB,
  input  [13:0] ADDRARDADDR, ADDRBWRADDR,
  input  [15:0] DIADI, DIBDI,
  input  [1:0]  DIPADIP, DIPBDIP, WEA,
  input  [3:0]  WEBWE,
  output [15:0] DOADO, DOBDO,
  output [1:0]  DOPADOP, DOPBDOP
);
  localparam [16383:0] DATA   = {@{names("INIT", 64)}};
  localparam [2047:0]  PARITY = {@{names("INITP", 8)}};
  reg [8:0] bytes [0:2047];
  integer place;
  initial for (place = 0; place < 2048; place = place + 1) bytes[place] = {PARITY[place], DATA[place*8 +: 8]};

  wire [10:0] written   = ADDRBWRADDR[13:3] & ~(WRITE_WIDTH_B / 9 - 1);
  wire [10:0] read      = ADDRARDADDR[13:3] & ~(READ_WIDTH_A / 9 - 1);
  wire [31:0] data_in   = RAM_MODE == "SDP" ? {DIBDI, DIADI} : DIBDI;
  wire [3:0]  parity_in = RAM_MODE == "SDP" ? {DIPBDIP, DIPADIP} : DIPBDIP;
  reg  [31:0] data_q;
  reg  [3:0]  parity_q;
{% for lane in range(4) %}
  always @(posedge CLKBWRCLK)
    if (ENBWREN && WEBWE[@{lane}] && WRITE_WIDTH_B > @{9 * lane})
      bytes[written|@{lane}] <= {parity_in[@{lane}], data_in[@{8 * lane} +: 8]};
  always @(posedge CLKARDCLK)
    if (ENARDEN) {parity_q[@{lane}], data_q[@{8 * lane} +: 8]} <= READ_WIDTH_A > @{9 * lane} ? bytes[read|@{lane}] : 0;
{% endfor %}
  assign {DOBDO, DOADO, DOPBDOP, DOPADOP} = {data_q, parity_q};
endmodule

// Yosys's own models of these are trees of wires, which take gigabytes to simulate in a large core.
{% for inputs in [4, 5, 6] %}
module LUT@{inputs} #(parameter [@{2 ** inputs - 1}:0] INIT = 0) (output O{% for pin in range(inputs) %}, input I@{pin}{% endfor %});
  assign O = INIT[@{"{"}{% for pin in range(inputs)|reverse %}I@{pin}@{"" if loop.last else ", "}{% endfor %}}];
endmodule
{% endfor %}
