// Models of the ECP5's block RAM and multiplier, for which Yosys has none, in the modes that valpd
// and Yosys use: one clock, no resets and no chip selects. docs/contributing/testing.md tells what they rest on.
{% macro bus(name, bits) %}{% for bit in range(bits)|reverse %}@{name}@{bit}@{"" if loop.last else ", "}{% endfor %}{% endmacro %}
module DP16KD #(
{% for part in range(64) %}
  parameter [319:0] INITVAL_@{part // 16}@{"0123456789ABCDEF"[part % 16]} = 0,
{% endfor %}
  parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18, REGMODE_A = "NOREG", REGMODE_B = "NOREG",
  parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL", CSDECODE_A = "0b000", CSDECODE_B = "0b000",
  parameter CLKAMUX = "CLKA", CLKBMUX = "CLKB", RESETMODE = "SYNC", ASYNC_RESET_RELEASE = "SYNC", GSR = "ENABLED"
) (
{% for port in ["A", "B"] %}
  input  CLK@{port}, CE@{port}, OCE@{port}, WE@{port}, RST@{port}, @{bus("CS" ~ port, 3)},
  input  @{bus("AD" ~ port, 14)},
  input  @{bus("DI" ~ port, 18)},
  output @{bus("DO" ~ port, 18)}@{"" if loop.last else ","}
{% endfor %}
);
  localparam [20479:0] INIT = {
{% for part in range(64)|reverse %}
    INITVAL_@{part // 16}@{"0123456789ABCDEF"[part % 16]}@{"" if loop.last else ","}
{% endfor %}
  };
  reg [8:0] bytes [0:2047];
  integer place;
  initial for (place = 0; place < 2048; place = place + 1) bytes[place] = INIT[place/2*20 + place%2*9 +: 9];

  // Words narrower than a byte leave its ninth bit unused.
  function [35:0] read(input [13:0] address, input integer width);
    reg [10:0] first;
    begin
      first = address[13:3] & ~(width > 9 ? width / 9 - 1 : 0);
      read  = {bytes[first|3], bytes[first|2], bytes[first|1], bytes[first]};
      if (width < 9) read = read >> (address[2:0] & ~(width - 1));
      read = read & ~(~36'd0 << width);
    end
  endfunction

{% for port in "AB" %}
  wire [13:0] address_@{port} = {@{bus("AD" ~ port, 14)}};
  wire [17:0] in_@{port} = {@{bus("DI" ~ port, 18)}};
  reg  [35:0] latch_@{port}, register_@{port};
{% endfor %}
{% for port in "AB" %}

  // In the two widest modes, the lowest address pins are byte enables.
  wire [35:0] word_@{port}  = DATA_WIDTH_@{port} == 36 ? {in_B, in_A} : in_@{port};
  wire [8:0]  mask_@{port}  = ~(~9'd0 << DATA_WIDTH_@{port});
  wire [2:0]  shift_@{port} = DATA_WIDTH_@{port} < 9 ? address_@{port}[2:0] & ~(DATA_WIDTH_@{port} - 1) : 0;
  wire [10:0] byte_@{port}  = address_@{port}[13:3];
  always @(posedge CLK@{port}) begin
    if (CE@{port}) latch_@{port} <= read(address_@{port}, DATA_WIDTH_@{port});
    if (OCE@{port}) register_@{port} <= latch_@{port};
    if (CE@{port} && WE@{port} && DATA_WIDTH_@{port} <= 9)
      bytes[byte_@{port}] <= bytes[byte_@{port}] & ~(mask_@{port} << shift_@{port}) | (word_@{port}[8:0] & mask_@{port}) << shift_@{port};
{% for lane in range(4) %}
    if (CE@{port} && WE@{port} && DATA_WIDTH_@{port} >= @{18 if lane < 2 else 36} && address_@{port}[@{lane}])
      bytes[byte_@{port} & ~(DATA_WIDTH_@{port} / 9 - 1) | @{lane}] <= word_@{port}[@{9 * lane} +: 9];
{% endfor %}
  end
{% endfor %}

  // A reading of 36 bits is port B's, and comes on the pins of both.
  wire [35:0] out_A = REGMODE_A == "OUTREG" ? register_A : latch_A;
  wire [35:0] out_B = REGMODE_B == "OUTREG" ? register_B : latch_B;
  wire [35:0] low   = REGMODE_A == "OUTREG" ? register_B : latch_B;
  assign {@{bus("DOA", 18)}} = DATA_WIDTH_B == 36 ? low[17:0] : out_A[17:0];
  assign {@{bus("DOB", 18)}} = DATA_WIDTH_B == 36 ? out_B[35:18] : out_B[17:0];
endmodule

module MULT18X18D #(
  parameter REG_INPUTA_CLK = "NONE", REG_INPUTB_CLK = "NONE", REG_OUTPUT_CLK = "NONE"
) (
  input  CLK0, CE0, RST0, SIGNEDA, SIGNEDB, SOURCEA, SOURCEB,
  input  @{bus("A", 18)},
  input  @{bus("B", 18)},
  input  @{bus("C", 18)},
  output @{bus("P", 36)}
);
  wire [17:0] a = {@{bus("A", 18)}};
  wire [17:0] b = {@{bus("B", 18)}};
  reg  [17:0] a_q, b_q;
  reg  [35:0] product_q;
  wire [17:0] left  = REG_INPUTA_CLK == "CLK0" ? a_q : a;
  wire [17:0] right = REG_INPUTB_CLK == "CLK0" ? b_q : b;
  wire [35:0] product = {{18{SIGNEDA && left[17]}}, left} * {{18{SIGNEDB && right[17]}}, right};
  always @(posedge CLK0)
    if (RST0) {a_q, b_q, product_q} <= 0;
    else if (CE0) {a_q, b_q, product_q} <= {a, b, product};
  assign {@{bus("P", 36)}} = REG_OUTPUT_CLK == "CLK0" ? product_q : product;
endmodule
