// One PE's constants, which are the same in every lane.
// Latency: 3 cycles from address to word_q, and 1 from the other inputs.
module valpd_constants #(
  parameter WIDTH        = 27,
  parameter DEPTH        = 256,
  parameter ADDRESS_BITS = 8,
  parameter NUMBER       = 0,
  parameter IMAGE        = ""
) (
  input  wire                    clk,
  input  wire [ADDRESS_BITS-1:0] address,
  input  wire                    enable,
  input  wire [WIDTH-1:0]        otherwise,
{% if protects %}
  input  wire                    used,       // of word_q
  output wire                    damaged_q,  // a cycle later
{% endif %}
  output reg  [WIDTH-1:0]        word_q
);
  localparam DIGIT = NUMBER < 10 ? 48 + NUMBER : 87 + NUMBER;  // in hexadecimal, as a character

  wire [@{"WIDTH" if protects else "WIDTH-1"}:0] word;
  valpd_memory #(
    .WIDTH(WIDTH@{" + 1" if protects else ""}), .WRITABLE(0), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
    .IMAGE(IMAGE), .FILE({"constants", DIGIT[7:0]})
  ) u_memory (
    .clk(clk), .write(1'b0), .write_address({ADDRESS_BITS{1'b0}}), .write_word({WIDTH@{"+1" if protects else ""}{1'b0}}),
    .address(address), .word(word)
  );
  always @(posedge clk) word_q <= enable ? word@{"[WIDTH-1:0]" if protects else ""} : otherwise;
{% if protects %}
  valpd_check #(.WIDTH(WIDTH + 1)) u_check (.clk(clk), .rst(1'b0), .words(word), .used(used), .damaged_q(damaged_q));
{% endif %}
endmodule
