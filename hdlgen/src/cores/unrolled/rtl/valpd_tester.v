// The self-test. Every @{test.rest} cycles it takes the next cycle that has no query for one of @{test.queries|length} known ones,
// and holds a signature of that one's words against the known signature.
// Reset: drops a test that is under way, and does not clear failed_q.
module valpd_tester #(
  parameter CHECKED = 2
) (
  input  wire clk,
  input  wire rst,
  input  wire in_valid,
  output wire tests,  // the pipeline is to take codes_q in this cycle
  output reg  [@{test.code_bits - 1}:0] codes_q,
  output reg  waits_q,  // a test is in the pipeline
  input  wire ends,     // its words are here
  input  wire [@{words|length * (e + m) - 1}:0] words,  // those that CHECKED covers are the lowest
  input  wire excused,  // a memory is damaged, which a reset may mend
  output reg  failed_q
);
  localparam BITS = @{test.signature_bits}, WORD = @{e + m};
  localparam USED = WORD * (CHECKED == 0 ? @{test.counts[0]} : CHECKED == 1 ? @{test.counts[1]} : @{test.counts[2]}), PARTS = USED / BITS + 1;

  wire is_due;
  valpd_timer #(.CYCLES(@{test.rest})) u_rest (.clk(clk), .restart(rst || tests), .expired(is_due));
  assign tests = is_due && !in_valid;

  reg [3:0]        turn_q;
  reg [3*BITS-1:0] known_q;  // for each value of CHECKED
  always @(posedge clk)
    (* rom_style = "logic" *)
    case (turn_q)
{% for query in test.queries %}
      4'd@{loop.index0}: {codes_q, known_q} <= {@{query|join(", ")}};
{% endfor %}
    endcase

  wire [@{words|length}*WORD+BITS-1:0] padded = {{BITS{1'b0}}, words} & ~({@{words|length}*WORD+BITS{1'b1}} << USED);
  wire [BITS-1:0] signature;
  genvar place;
  generate
    for (place = 0; place < BITS; place = place + 1) begin : g_place
      localparam [BITS-1:0] ONE = 1 << place;
      assign signature[place] = ^(padded[PARTS*BITS-1:0] & {PARTS{ONE}});
    end
  endgenerate
  wire unused_bits = &{padded, known_q};

  reg [BITS-1:0] signature_q;
  reg            ended_q, judges_q, differs_q, was_reset_q;
  initial {was_reset_q, failed_q} = 2'b00;
  always @(posedge clk) begin
    signature_q <= signature;
    // Written so that a simulator's x counts as a difference.
    if (signature_q == known_q[CHECKED*BITS +: BITS]) differs_q <= 1'b0;
    else differs_q <= 1'b1;
    {ended_q, judges_q} <= {ends, ended_q};
    if (tests || ends) waits_q <= tests;
    if (judges_q) turn_q <= turn_q + 1'b1;
    if (judges_q && differs_q && !excused && was_reset_q) failed_q <= 1'b1;
    if (rst) {turn_q, waits_q, ended_q, judges_q, was_reset_q} <= 8'd1;
  end
endmodule
