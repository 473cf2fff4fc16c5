// The datapath of one query: PES processing elements, and the crossbars from their banks.
// It never stalls:
//
//   s0 read | s2 crossbar | s3 multiply | w4 add | w0 write
//
// The adder's four stages feed back, so a PE holds four dot products in turn.
module valpd_lane #(
  parameter E              = 9,
  parameter M              = 17,
  parameter BIAS           = 255,
  parameter PES            = 4,
  parameter CHOICE_BITS    = 2,
  parameter RECIPROCAL     = 0,
  parameter PRODUCT_CYCLES = 1
) (
  input  wire                       clk,
  input  wire [PES*(1+E+M)-1:0]     a_words_s2,
  input  wire [PES*(1+E+M)-1:0]     b_words_s2,
  input  wire [PES-1:0]             use_a_s2,
  input  wire [PES-1:0]             use_b_s2,
  input  wire [PES*CHOICE_BITS-1:0] a_choice_s2,
  input  wire [PES*CHOICE_BITS-1:0] b_choice_s2,
  input  wire [CHOICE_BITS-1:0]     out_choice_s2,
{% if constants %}
  input  wire [PES*(1+E+M)-1:0]     constant_s2,
{% endif %}
  input  wire [PES-1:0]             idle_s3,
  input  wire                       emit_s3,
  input  wire                       is_val_s3,
  input  wire                       divide_s3,
  output wire [E+M:0]               outgoing_s3,
  output wire                       out_of_range_s3,
  output wire                       impossible_s3,
  input  wire [PES-1:0]             first_w4,
{% if words %}
  input  wire [@{beat}(1+E+M)-1:0]       evidence_w1,  // word k can reach the banks k, k + @{words}, ...
{% else %}
  input  wire [E+M:0]               evidence_w1,
{% endif %}
  input  wire                       blank_w1,
  input  wire                       take_quotient_w1,
{% if machine.writable %}
  input  wire                       load_w1,
  input  wire [E+M:0]               load_word_w1,
{% endif %}
  input  wire [PES-1:0]             write_sum_w0,
{% if protects %}
  output wire [PES-1:0]             parities_w0,
{% endif %}
  output wire [PES*(1+E+M)-1:0]     words_w0
);
  localparam W = 1 + E + M;
  localparam [W-1:0] ONE = {1'b0, BIAS[E-1:0], {M{1'b0}}};

{% set each = "{" ~ words ~ "{WORD}}" if words else "WORD" %}
  wire [@{beat}W-1:0] beat_w1 = blank_w1 ? {@{beat}W{1'b0}} : evidence_w1;
  wire [@{beat}W-1:0] taken_w1;
  reg  [@{beat}W-1:0] incoming_w0;
  always @(posedge clk) incoming_w0 <= @{"load_w1 ? " ~ each|replace("WORD", "load_word_w1") ~ " : " if machine.writable else ""}taken_w1;

  valpd_select #(.WIDTH(W), .BANKS(PES), .CHOICE_BITS(CHOICE_BITS)) u_out (
    .clk(clk), .enable(1'b1), .choice(out_choice_s2), .words(a_words_s2), .otherwise(ONE),
    .word_q(outgoing_s3)
  );

  // An answer's flags. Its first beat is val, which alone tells whether the evidence is impossible.
  reg impossible_q, out_of_range_q;
  assign impossible_s3   = is_val_s3 ? outgoing_s3[M +: E+1] == {E+1{1'b0}} : impossible_q;
  assign out_of_range_s3 = outgoing_s3[E+M] || (!is_val_s3 && out_of_range_q);
  always @(posedge clk) if (emit_s3) {impossible_q, out_of_range_q} <= {impossible_s3, out_of_range_s3};

  genvar pe;
  generate
    for (pe = 0; pe < PES; pe = pe + 1) begin : g_pe
      wire [W-1:0] a_s3, b_s3, sum_w0;
      wire [W:0]   product_w4;
      wire         zero_w4, too_large_w4;

{% if constants %}
      // Even PEs take a constant in place of port B and odd ones of port A, which spreads the load.
      localparam ON_A = pe % 2;
      wire [W-1:0] constant = constant_s2[pe*W +: W];
      valpd_select #(.WIDTH(W), .BANKS(PES), .CHOICE_BITS(CHOICE_BITS), .STEERED(ON_A)) u_a (
        .clk(clk), .enable(use_a_s2[pe]), .choice(a_choice_s2[pe*CHOICE_BITS +: CHOICE_BITS]),
        .words(a_words_s2), .otherwise(ON_A != 0 ? constant : ONE), .word_q(a_s3)
      );
      valpd_select #(.WIDTH(W), .BANKS(PES), .CHOICE_BITS(CHOICE_BITS), .STEERED(1 - ON_A)) u_b (
        .clk(clk), .enable(use_b_s2[pe]), .choice(b_choice_s2[pe*CHOICE_BITS +: CHOICE_BITS]),
        .words(b_words_s2), .otherwise(ON_A != 0 ? ONE : constant), .word_q(b_s3)
      );
{% else %}
      // A term with one factor takes 1 for the other.
      valpd_select #(.WIDTH(W), .BANKS(PES), .CHOICE_BITS(CHOICE_BITS)) u_a (
        .clk(clk), .enable(use_a_s2[pe]), .choice(a_choice_s2[pe*CHOICE_BITS +: CHOICE_BITS]),
        .words(a_words_s2), .otherwise(ONE), .word_q(a_s3)
      );
      valpd_select #(.WIDTH(W), .BANKS(PES), .CHOICE_BITS(CHOICE_BITS)) u_b (
        .clk(clk), .enable(use_b_s2[pe]), .choice(b_choice_s2[pe*CHOICE_BITS +: CHOICE_BITS]),
        .words(b_words_s2), .otherwise(ONE), .word_q(b_s3)
      );
{% endif %}
      valpd_multiplier #(.E(E), .M(M), .BIAS(BIAS), .PRODUCT_CYCLES(PRODUCT_CYCLES)) u_multiplier (
        .clk(clk), .a(a_s3), .b(b_s3), .idle(idle_s3[pe]),
        .product_q(product_w4), .zero_q(zero_w4), .too_large_q(too_large_w4)
      );
{% if maximises %}
      // This core's sums are maxima. A product of zero has a word of zero, and so needs no telling.
      wire unused_zero = zero_w4;
      valpd_maximum #(.E(E), .M(M)) u_maximum (
        .clk(clk), .a(product_w4), .a_too_large(too_large_w4),
        .b(sum_w0), .ignore_b(first_w4[pe]), .greater_q(sum_w0)
      );
{% else %}
      valpd_adder #(.E(E), .M(M)) u_adder (
        .clk(clk), .a(product_w4), .a_zero(zero_w4), .a_too_large(too_large_w4),
        .b(sum_w0), .ignore_b(first_w4[pe]), .sum_q(sum_w0)
      );
{% endif %}
      assign words_w0[pe*W +: W] = write_sum_w0[pe] ? sum_w0 : incoming_w0@{"[pe%" ~ words ~ "*W +: W]" if words else ""};
{% if protects %}
      // Before the choice, which saves a level of LUTs.
      assign parities_w0[pe] = write_sum_w0[pe] ? ~^sum_w0 : ~^incoming_w0;
{% endif %}
    end

    if (RECIPROCAL != 0) begin : g_reciprocal
      wire [W-1:0] quotient;
      valpd_reciprocal #(.E(E), .M(M), .BIAS(BIAS)) u_reciprocal (
        .clk(clk), .start(divide_s3), .word(outgoing_s3), .reciprocal(quotient)
      );
      assign taken_w1 = take_quotient_w1 ? @{each|replace("WORD", "quotient")} : beat_w1;
    end else begin : g_no_reciprocal
      wire unused_divide = &{divide_s3, take_quotient_w1};
      assign taken_w1 = beat_w1;
    end
  endgenerate
endmodule
