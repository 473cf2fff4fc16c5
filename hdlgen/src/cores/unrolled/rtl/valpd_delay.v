// Delays a word by CYCLES cycles, which may be 0. A long delay of a wide word is a ring in RAM@{", if the word has parity" if protects else ""}.
module valpd_delay #(
  parameter WIDTH  = 1,
{% if protects %}
  parameter HAS_PARITY = 0,
{% endif %}
  parameter CYCLES = 1
) (
  input  wire             clk,
  input  wire [WIDTH-1:0] word,
  output wire [WIDTH-1:0] delayed
);
  generate
    if (CYCLES == 0) begin : g_none
      assign delayed = word;
      wire unused_clk = clk;
    end else if (@{"HAS_PARITY == 0" if protects else "CYCLES < " ~ least_ram_delay ~ " || WIDTH < " ~ least_ram_width}) begin : g_registers
      reg  [CYCLES*WIDTH-1:0]     stages_q;
      wire [(CYCLES+1)*WIDTH-1:0] line = {stages_q, word};
      always @(posedge clk) stages_q <= line[CYCLES*WIDTH-1:0];
      assign delayed = line[CYCLES*WIDTH +: WIDTH];
    end else begin : g_ring
      // The reader is CYCLES - 1 places behind the writer, wherever that starts.
      localparam BITS = $clog2(CYCLES), LAG = CYCLES - 2;
      (* ram_style = "@{ring_style}", no_rw_check *) reg [WIDTH-1:0] words [0:(1<<BITS)-1];
      reg [BITS-1:0]  write_q, read_q;
      reg [WIDTH-1:0] word_q;
      initial write_q = 0;
      always @(posedge clk) begin
        words[write_q] <= word;
        word_q  <= words[read_q];
        write_q <= write_q + 1'b1;
        read_q  <= write_q - LAG[BITS-1:0];
      end
      assign delayed = word_q;
    end
  endgenerate
endmodule
