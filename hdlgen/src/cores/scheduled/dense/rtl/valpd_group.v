// Some lanes that lie together on the chip. All lanes use the same addresses, so these share their
// banks and queues, with their words side by side. Every control comes a cycle early and is
// registered here, which gives it that cycle to cross the chip.
module valpd_group #(
  parameter E              = 9,
  parameter M              = 17,
  parameter BIAS           = 255,
  parameter PES            = 4,
  parameter LANES          = 1,
  parameter IMAGE_LANES    = 1,   // in a line of a bank's .hex file; the last group may use fewer
  parameter BANK_BITS      = 2,
  parameter BANK_DEPTH     = 512,
  parameter ADDRESS_BITS   = 9,
  parameter RECIPROCAL     = 0,
  parameter PRODUCT_CYCLES = 1,
  parameter QUEUE_BITS     = 4,
  parameter IMAGE          = ""
) (
  input  wire                        clk,
  input  wire [@{beat}LANES*(1+E+M)-1:0]    in_words,
  input  wire                        in_blank,  // the beat fills up a short packet, and counts as zero
  input  wire                        in_write,
  input  wire [QUEUE_BITS-1:0]       in_write_address,
  input  wire [PES*ADDRESS_BITS-1:0] a_address_f1,
  input  wire [PES*ADDRESS_BITS-1:0] b_address_f1,
  input  wire [PES-1:0]              use_a_s1,
  input  wire [PES-1:0]              use_b_s1,
  input  wire [PES*BANK_BITS-1:0]    a_bank_s1,
  input  wire [PES*BANK_BITS-1:0]    b_bank_s1,
  input  wire [BANK_BITS-1:0]        out_bank_s1,
{% if constants %}
  input  wire [PES*(1+E+M)-1:0]      constant_s1,
{% endif %}
  input  wire [PES-1:0]              idle_s2,
  input  wire                        emit_s2,
  input  wire                        is_val_s2,
  input  wire                        divide_s2,
  input  wire [QUEUE_BITS-1:0]       out_write_address_s2,
  input  wire [PES-1:0]              first_w5,
  input  wire [QUEUE_BITS-1:0]       in_read_address_w2,
  input  wire                        take_quotient_w2,
{% if machine.writable %}
  input  wire                        load_w2,
  input  wire [E+M:0]                load_word_w2,
{% endif %}
  input  wire [PES-1:0]              write_sum_w1,
  input  wire [PES-1:0]              write_w1,
  input  wire [PES*ADDRESS_BITS-1:0] write_address_w1,
{% if protects %}
  input  wire [2*PES-1:0]            reads_s2,
  input  wire [2:0]                  in_label,     // this and note_s3 come with their words, and not a cycle early
  output wire [2:0]                  label_w1,
  input  wire [1:0]                  note_s3,
  output wire [1:0]                  out_note,
  input  wire                        take_w2,
{% if clears %}
  input  wire                        clear_w2,
{% endif %}
  input  wire                        out_valid,
  output wire                        damaged,      // a word that was used, two cycles ago
  output wire                        out_damaged,  // the beat that is offered now
{% endif %}
{% if tests %}
  input  wire                        test_take_w2,
  input  wire                        test_zero_w2,
  input  wire                        test_is_hard,
  input  wire                        clear_signatures,
  input  wire                        sign_s2,
  input  wire [15:0]                 known,
  output wire [15:0]                 signature,    // the first lane's
  output reg                         differs_q,
{% endif %}
  input  wire                        out_read,
  input  wire [QUEUE_BITS-1:0]       out_read_address,
  output wire [LANES*(1+E+M)-1:0]    out_words,
  output wire [LANES-1:0]            out_of_range,
  output wire [LANES-1:0]            impossible
);
  localparam W = 1 + E + M;
{% if protects %}
  localparam STORED = W + 1;  // with the parity
  localparam QUEUED = W + 5;  // all that a lane's parity covers in a queue
{% endif %}
{% set stored = "STORED" if protects else "W" %}

  // A bank's number, in the form that the crossbars take.
  localparam CHOICE_BITS = PES > 4 ? PES : BANK_BITS;
  function [CHOICE_BITS-1:0] choice(input [BANK_BITS-1:0] bank);
    integer place;
    for (place = 0; place < CHOICE_BITS; place = place + 1)
      choice[place] = PES > 4 ? bank == place[BANK_BITS-1:0] : bank[place%BANK_BITS];
  endfunction

  // Kept, so that each group has its own copy.
  reg [PES*ADDRESS_BITS-1:0] a_address_s0, b_address_s0, write_address_w0;
  reg [PES*CHOICE_BITS-1:0]  a_choice_s2, b_choice_s2;
  reg [CHOICE_BITS-1:0]      out_choice_s2;
  reg [PES-1:0]              use_a_s2, use_b_s2, idle_s3, first_w4, write_sum_w0;
  reg [PES-1:0]              write_w0;
  reg                        in_blank_q, emit_s3, is_val_s3, divide_s3, take_quotient_w1;
  initial write_w0 = 0;
{% if constants %}
  reg [PES*W-1:0]            constant_s2;
{% endif %}
{% if machine.writable %}
  reg [W-1:0]                load_word_w1;
  reg                        load_w1;
{% endif %}
{% if protects %}
  reg [2*PES-1:0]            reads_s3;
  reg                        take_w1, take_w0, out_valid_q@{", clear_w1" if clears else ""};
{% endif %}
{% if tests %}
  reg                        test_take_w1, test_zero_w1, test_is_hard_q, clear_q, sign_s3;
{% endif %}
  integer column;
  (* keep *) always @(posedge clk) begin
    for (column = 0; column < PES; column = column + 1) begin
      a_choice_s2[column*CHOICE_BITS +: CHOICE_BITS] <= choice(a_bank_s1[column*BANK_BITS +: BANK_BITS]);
      b_choice_s2[column*CHOICE_BITS +: CHOICE_BITS] <= choice(b_bank_s1[column*BANK_BITS +: BANK_BITS]);
    end
    in_blank_q                             <= in_blank;
    {a_address_s0, b_address_s0}           <= {a_address_f1, b_address_f1};
    out_choice_s2                          <= choice(out_bank_s1);
    {use_a_s2, use_b_s2}                   <= {use_a_s1, use_b_s1};
{% if constants %}
    constant_s2                            <= constant_s1;
{% endif %}
    {idle_s3, emit_s3, is_val_s3}          <= {idle_s2, emit_s2, is_val_s2};
    {divide_s3, take_quotient_w1}          <= {divide_s2, take_quotient_w2};
    first_w4                               <= first_w5;
{% if machine.writable %}
    {load_w1, load_word_w1}                <= {load_w2, load_word_w2};
{% endif %}
{% if protects %}
    {reads_s3, take_w1, take_w0}           <= {reads_s2, take_w2, take_w1};
    out_valid_q                            <= out_valid;
{% endif %}
{% if clears %}
    clear_w1                               <= clear_w2;
{% endif %}
{% if tests %}
    {test_take_w1, test_zero_w1}           <= {test_take_w2, test_zero_w2};
    {test_is_hard_q, clear_q, sign_s3}     <= {test_is_hard, clear_signatures, sign_s2};
{% endif %}
    {write_w0, write_sum_w0}               <= {write_w1, write_sum_w1};
    write_address_w0                       <= write_address_w1;
  end

  reg  [@{beat}LANES*W-1:0] in_words_q;
  wire [@{beat}LANES*W-1:0] evidence_w1;
  wire               blank_w1;
  always @(posedge clk) in_words_q <= in_words;
{% if protects %}
  wire [LANES-1:0]   in_parities, parities_w1, parities_s3, out_parities;
{% endif %}
  valpd_queue #(.WIDTH(@{beat}LANES * @{stored} + @{4 if protects else 1}), .BITS(QUEUE_BITS), .BLOCK_RAM(@{block_queues|int})) u_evidence (
    .clk(clk), .write(in_write), .write_address(in_write_address), .word({@{"in_parities, in_label, " if protects else ""}in_blank_q, in_words_q}),
    .read(1'b1), .read_address(in_read_address_w2), .head({@{"parities_w1, label_w1, " if protects else ""}blank_w1, evidence_w1})
  );

  wire [LANES*W-1:0] outgoing_s3;
  wire [LANES-1:0]   out_of_range_s3, impossible_s3;
  valpd_queue #(.WIDTH(LANES * (@{stored} + 2)@{" + 2" if protects else ""}), .BITS(QUEUE_BITS), .BLOCK_RAM(@{block_queues|int})) u_results (
    .clk(clk), .write(emit_s2), .write_address(out_write_address_s2),
    .word({@{"parities_s3, note_s3, " if protects else ""}impossible_s3, out_of_range_s3, outgoing_s3}),
    .read(out_read), .read_address(out_read_address), .head({@{"out_parities, out_note, " if protects else ""}impossible, out_of_range, out_words})
  );

  // By lane, and then by PE.
  wire [LANES*PES*W-1:0] a_words_s2, b_words_s2, words_w0;
{% if protects %}

  wire [LANES*PES-1:0]          parities_w0;
  wire [2*LANES*PES*STORED-1:0] read_s2;  // and then by port
  wire [LANES*QUEUED-1:0]       taken_w1, offered;
  wire [LANES-1:0]              is_even;
  wire [2:0]                    damages;
  assign {damaged, out_damaged} = {|damages, out_valid && |is_even};
  valpd_check #(.WIDTH(STORED), .COUNT(2 * LANES * PES)) u_check_banks (
    .clk(clk), .rst(1'b0), .words(read_s2), .used({LANES{reads_s3}}), .damaged_q(damages[0])
  );
  valpd_check #(.WIDTH(QUEUED), .COUNT(LANES)) u_check_evidence (
    .clk(clk), .rst(1'b0), .words(taken_w1), .used({LANES{take_w0}}), .damaged_q(damages[1])
  );
  valpd_check #(.WIDTH(QUEUED), .COUNT(LANES)) u_check_results (
    .clk(clk), .rst(1'b0), .words(offered), .used({LANES{out_valid_q}}), .damaged_q(damages[2])
  );
{% endif %}
{% if tests %}

  localparam [W-1:0] LIKELIHOOD = @{e + m + 1}'h@{test_words[0]}, ONE = @{e + m + 1}'h@{test_words[1]};
  wire [W-1:0]        test_word = test_is_hard_q ? ONE : LIKELIHOOD;
  wire [LANES*16-1:0] signatures;
  assign signature = signatures[15:0];
  always @(posedge clk) differs_q <= signatures != {LANES{known}};
{% endif %}

  genvar pe, lane;
  generate
    for (pe = 0; pe < PES; pe = pe + 1) begin : g_pe
      wire [IMAGE_LANES*@{stored}-1:0] a_row_s2, b_row_s2, row_w0;

      valpd_bank #(
        .WIDTH(IMAGE_LANES * @{stored}), .DEPTH(BANK_DEPTH), .ADDRESS_BITS(ADDRESS_BITS), .NUMBER(pe),
        .IMAGE(IMAGE)
      ) u_bank (
        .clk(clk), .write(write_w0[pe]), .write_word(row_w0),
        .write_address(write_address_w0[pe*ADDRESS_BITS +: ADDRESS_BITS]),
        .addresses({b_address_s0[pe*ADDRESS_BITS +: ADDRESS_BITS],
                    a_address_s0[pe*ADDRESS_BITS +: ADDRESS_BITS]}),
        .words({b_row_s2, a_row_s2})
      );

      for (lane = 0; lane < IMAGE_LANES; lane = lane + 1) begin : g_word
        if (lane < LANES) begin : g_used
          assign a_words_s2[(lane*PES+pe)*W +: W] = a_row_s2[lane*@{stored} +: W];
          assign b_words_s2[(lane*PES+pe)*W +: W] = b_row_s2[lane*@{stored} +: W];
          assign row_w0[lane*@{stored} +: W] = words_w0[(lane*PES+pe)*W +: W];
{% if protects %}
          assign row_w0[lane*STORED+W] = parities_w0[lane*PES+pe];
          assign read_s2[2*(lane*PES+pe)*STORED +: 2*STORED] = {b_row_s2[lane*STORED +: STORED], a_row_s2[lane*STORED +: STORED]};
{% endif %}
        end else begin : g_absent
          wire unused_words = &{a_row_s2[lane*@{stored} +: @{stored}], b_row_s2[lane*@{stored} +: @{stored}]};
          assign row_w0[lane*@{stored} +: @{stored}] = {@{stored}{1'b0}};
        end
      end
    end

    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
{% if protects %}
      assign in_parities[lane] = ~^{in_label, in_blank_q, in_words_q[lane*W +: W]};
      assign parities_s3[lane] = ~^{note_s3, impossible_s3[lane], out_of_range_s3[lane], outgoing_s3[lane*W +: W]};
      assign taken_w1[lane*QUEUED +: QUEUED] = {parities_w1[lane], label_w1, blank_w1, evidence_w1[lane*W +: W]};
      assign offered[lane*QUEUED +: QUEUED]  = {out_parities[lane], out_note, impossible[lane], out_of_range[lane], out_words[lane*W +: W]};
      assign is_even[lane] = ~^offered[lane*QUEUED +: QUEUED];
{% endif %}
{% if tests %}
      valpd_signature #(.WIDTH(W)) u_signature (
        .clk(clk), .clear(clear_q), .sign(sign_s3), .word(outgoing_s3[lane*W +: W]), .signature_q(signatures[lane*16 +: 16])
      );
{% endif %}
      valpd_lane #(
        .E(E), .M(M), .BIAS(BIAS), .PES(PES), .CHOICE_BITS(CHOICE_BITS), .RECIPROCAL(RECIPROCAL),
        .PRODUCT_CYCLES(PRODUCT_CYCLES)
      ) u_lane (
        .clk(clk),
        .a_words_s2(a_words_s2[lane*PES*W +: PES*W]), .b_words_s2(b_words_s2[lane*PES*W +: PES*W]),
        .use_a_s2(use_a_s2), .use_b_s2(use_b_s2),
        .a_choice_s2(a_choice_s2), .b_choice_s2(b_choice_s2), .out_choice_s2(out_choice_s2),
{% if constants %}
        .constant_s2(constant_s2),
{% endif %}
        .idle_s3(idle_s3), .emit_s3(emit_s3), .is_val_s3(is_val_s3), .divide_s3(divide_s3),
        .outgoing_s3(outgoing_s3[lane*W +: W]), .out_of_range_s3(out_of_range_s3[lane]),
        .impossible_s3(impossible_s3[lane]), .first_w4(first_w4),
{% if tests %}
        .evidence_w1(test_take_w1 ? test_word : evidence_w1[lane*W +: W]), .blank_w1(test_take_w1 ? test_zero_w1 : blank_w1@{" || clear_w1" if clears else ""}),
{% else %}
        .evidence_w1(evidence_w1[lane*W +: @{beat}W]), .blank_w1(blank_w1@{" || clear_w1" if clears else ""}),
{% endif %}
        .take_quotient_w1(take_quotient_w1),
{% if machine.writable %}
        .load_w1(load_w1), .load_word_w1(load_word_w1),
{% endif %}
{% if protects %}
        .parities_w0(parities_w0[lane*PES +: PES]),
{% endif %}
        .write_sum_w0(write_sum_w0), .words_w0(words_w0[lane*PES*W +: PES*W])
      );
    end
  endgenerate
endmodule
