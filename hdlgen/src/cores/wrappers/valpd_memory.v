// A memory with @{"two read ports" if reads_twice else "a read port, a write port for each column"}, and the registers that a block RAM has.
// Latency: 2 cycles from address to word. A word that is read in the cycle of its write is unknown.
module valpd_@{memory_module} #(
  parameter WIDTH        = 36,
  parameter COLUMN       = WIDTH,  // the bits that are written together
  parameter WRITABLE     = 1,
  parameter DEPTH        = 512,
  parameter ADDRESS_BITS = 9,
  parameter IMAGE        = "",     // the content is in the file {IMAGE, FILE, ".hex"}
  parameter FILE         = "program"
) (
  input  wire                               clk,
  input  wire [(WIDTH+COLUMN-1)/COLUMN-1:0] write,
  input  wire [ADDRESS_BITS-1:0]            write_address,
  input  wire [WIDTH-1:0]                   write_word,
{% if reads_twice %}
  input  wire [ADDRESS_BITS-1:0]            other_address,
  output wire [WIDTH-1:0]                   other_word,
{% endif %}
  input  wire [ADDRESS_BITS-1:0]            address,
  output wire [WIDTH-1:0]                   word
);
{% if hard_memory %}
`ifdef VALPD_HARD_BLOCKS
@{hard_memory}
`else
{% endif %}
  (* rom_style = "block", ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words [0:DEPTH-1];
  initial if (IMAGE != "") $readmemh({IMAGE, FILE, ".hex"}, words);

  reg [WIDTH-1:0] word_q1, word_q2;
  always @(posedge clk) begin
    word_q1 <= words[address];
    word_q2 <= word_q1;
  end
  assign word = word_q2;
{% if reads_twice %}

  reg [WIDTH-1:0] other_word_q1, other_word_q2;
  always @(posedge clk) {other_word_q2, other_word_q1} <= {other_word_q1, words[other_address]};
  assign other_word = other_word_q2;
{% endif %}

  genvar low;
  generate
    if (WRITABLE != 0) begin : g_writable
      for (low = 0; low < WIDTH; low = low + COLUMN) begin : g_column
        localparam BITS = WIDTH - low < COLUMN ? WIDTH - low : COLUMN;
        always @(posedge clk)
          if (write[low/COLUMN]) words[write_address][low +: BITS] <= write_word[low +: BITS];
      end
    end else begin : g_fixed
      wire unused_write = &{write, write_address, write_word};
    end
  endgenerate
{% if hard_memory %}
`endif
{% endif %}
endmodule
