// Checks that each word which is used has an odd number of ones. So a memory of zeros fails too.
// Timing: `used` comes a cycle after its words, and damaged_q a cycle later still.
module valpd_check #(
  parameter WIDTH = 28,  // with the parity bit
  parameter COUNT = 1
) (
  input  wire                   clk,
  input  wire                   rst,
  input  wire [COUNT*WIDTH-1:0] words,
  input  wire [COUNT-1:0]       used,
  output reg                    damaged_q
);
  localparam PART = 32, PARTS = (WIDTH + PART - 1) / PART;  // a part takes three levels of LUTs

  wire [COUNT-1:0] is_sound;
  genvar word, part;
  generate
    for (word = 0; word < COUNT; word = word + 1) begin : g_word
      reg [PARTS-1:0] odd_q;
      for (part = 0; part < PARTS; part = part + 1) begin : g_part
        localparam BITS = WIDTH - part * PART < PART ? WIDTH - part * PART : PART;
        always @(posedge clk) odd_q[part] <= ^words[word*WIDTH+part*PART +: BITS];
      end
      assign is_sound[word] = !used[word] || ^odd_q;
    end
  endgenerate

  // Written so that a simulator's x, from an image that it did not find, counts as damage.
  always @(posedge clk)
    if (rst || &is_sound) damaged_q <= 1'b0;
    else damaged_q <= 1'b1;
endmodule
