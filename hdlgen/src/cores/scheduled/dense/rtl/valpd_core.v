// A statically scheduled array that evaluates and differentiates an arithmetic circuit: one
// sequencer and program, and LANES copies of the datapath. The program image holds the network.
// Streams: AXI4-Stream; a beat holds one word for each lane, in a field of FIELD_BITS.
// Reset:   synchronous, active high. Packets in flight are dropped; the memories keep their content.
//          So every register that leads to a write has an initial value: clock edges before the
//          first reset must not spoil a constant.
// Stages:  a suffix names the cycle of a signal. _sN is N cycles after its step's issue, _fN is N
//          cycles before that, and _wN is N cycles before the step's write.
module valpd_core #(
  parameter E              = 9,
  parameter M              = 17,
  parameter BIAS           = 255,
  parameter FIELD_BITS     = 32,
  parameter PES            = 4,
  parameter LANES          = 1,
  parameter INTERLEAVE     = 1,
  parameter BANK_DEPTH     = 512,
  parameter PROGRAM_DEPTH  = 512,
  parameter RECIPROCAL     = 0,
  parameter LOADABLE       = 0,
  parameter GROUP_LANES    = 1,    // the lanes that share their block RAMs
{% if constants and not inlines_constants %}
  parameter CONSTANT_DEPTH = 256,
{% endif %}
  parameter PRODUCT_CYCLES = 1,    // in and around a DSP block: 1 to 3
  parameter QUEUE_BITS     = 4,
{% if protects %}
  parameter STANDS_ALONE   = 1,
{% endif %}
  parameter IMAGE          = ""    // the start of the path of each .hex file
) (
  input  wire                        clk,
  input  wire                        rst,
  input  wire [@{beat}LANES*FIELD_BITS-1:0] s_axis_tdata,
  input  wire                        s_axis_tuser,
  input  wire                        s_axis_tlast,
  input  wire                        s_axis_tvalid,
  output wire                        s_axis_tready,
  output wire [LANES*FIELD_BITS-1:0] m_axis_tdata,
  output wire [2*LANES:0]            m_axis_tuser,
  output wire                        m_axis_tlast,
  output wire                        m_axis_tvalid,
  input  wire                        m_axis_tready,
  input  wire [31:0]                 load_address,
  input  wire [FIELD_BITS-1:0]       load_data,
  input  wire                        load_valid,
  output wire                        load_ready@{"," if outside or protects else ""}
{% if fetches %}
  input  wire [31:0]                 program_address,
  input  wire                        m_axi_aresetn,
  output wire [31:0]                 m_axi_araddr,
  output wire [7:0]                  m_axi_arlen,
  output wire [2:0]                  m_axi_arsize,
  output wire [1:0]                  m_axi_arburst,
  output wire                        m_axi_arvalid,
  input  wire                        m_axi_arready,
  input  wire [@{outside.bus_bits - 1}:0]                m_axi_rdata,
  input  wire [1:0]                  m_axi_rresp,
  input  wire                        m_axi_rlast,
  input  wire                        m_axi_rvalid,
  output wire                        m_axi_rready,
{% endif %}
{% if outside %}
  output wire                        program_fault@{"," if protects else ""}
{% endif %}
{% if protects %}
  output wire                        out_fault
{% endif %}
);
  localparam W            = 1 + E + M;
  localparam BANK_BITS    = PES > 1 ? $clog2(PES) : 1;
  localparam ADDRESS_BITS = $clog2(BANK_DEPTH);
  localparam PROGRAM_BITS = $clog2(PROGRAM_DEPTH);
{% if constants %}
  localparam CONSTANT_BITS = @{"W" if inlines_constants else "$clog2(CONSTANT_DEPTH)"};
{% endif %}
  localparam STEP_BITS    = @{head.bits} + PES * (@{slot.bits});
  localparam TAG_BITS     = INTERLEAVE > 1 ? $clog2(INTERLEAVE) : 1;

{% if words %}
  wire [@{beat}W-1:0]              in_words;  // an evidence beat has several for the one lane
  wire [W-1:0]                out_words;
{% else %}
  wire [LANES*W-1:0]          in_words, out_words;
{% endif %}
  wire [PROGRAM_BITS-1:0]     step_address, last_beat, loop_step;
  wire [STEP_BITS-1:0]        step;
  wire [PES*ADDRESS_BITS-1:0] a_address_f1, b_address_f1, write_address_w1;
  wire [PES*BANK_BITS-1:0]    a_bank_s1, b_bank_s1;
  wire [BANK_BITS-1:0]        out_bank_s1;
  wire [PES-1:0]              use_a_s1, use_b_s1, idle_s2, first_w5;
  wire [PES-1:0]              load_bank_w2, write_sum_w1, write_w1;
{% if constants %}
  wire [PES*W-1:0]            constant_s1;
{% endif %}
  wire [29:0]                 load_offset_w2;
  wire [FIELD_BITS-1:0]       load_data_w2;
  wire [QUEUE_BITS-1:0]       in_write_address, in_read_address_w2;
  wire [QUEUE_BITS-1:0]       out_write_address_s2, out_read_address;
  wire [1:0]                  tag_w1;
  wire running, arrived, empty, room, write_program, in_write, in_blank, out_read;
  wire wants_beat_s0, opens_packet_s0, emits_s0, ends_answer_s0, issue_s0, take_s0;
  wire emit_s2, emit_last_s2, is_val_s2, divide_s2, take_w2, take_quotient_w2, push_tag_w1@{", clear_w2" if clears else ""};

{% set streams_rst = "streams_rst" if outside or protects else "rst" %}
{% set s_axis, m_axis = ("in_", "out_") if outside or protects else ("s_axis_", "m_axis_") %}
{% set refusing = "program_fault" if outside else "refusing" %}
{% if protects %}
  localparam GROUPS = (LANES + GROUP_LANES - 1) / GROUP_LANES;
  wire [2*PES-1:0]    reads_s2;
  wire [GROUPS-1:0]   group_damaged, beat_damaged;
  wire [2:0]          label;
  wire [1:0]          note_s3;
  wire [3*GROUPS-1:0] labels_w1;
  wire [2*GROUPS-1:0] notes;
  wire unused_copies = &{labels_w1, notes};
  wire setting_damaged, step_damaged, fault_q, fault_lasts, in_packet@{"" if outside else ", refusing"};
{% endif %}
{% if outside or protects %}
  // While the guard answers, all but the load port is held in reset.
  wire [2*LANES:0] out_tuser;
  wire @{"fault, " if outside else ""}owes, in_tready, out_tlast, out_tvalid;
  wire whole_rst   = rst@{" || !m_axi_aresetn" if fetches else ""};
  wire streams_rst = whole_rst || @{refusing};
  assign m_axis_tuser = out_tuser | {2*LANES+1{@{"STANDS_ALONE != 0 && out_fault" if protects else "program_fault"}}};
  valpd_guard @{"#(.GUARDS(STANDS_ALONE)) " if protects else ""}u_guard (
    .clk(clk), .rst(whole_rst), .fault(@{(["fault"] * (outside is not none) + ["fault_lasts"] * protects)|join(" || ")}), .refusing@{"" if protects else "_q"}(@{refusing}), .owes(owes),
{% if protects %}
    .in_packet(in_packet),
{% endif %}
    .in_last(s_axis_tlast), .in_valid(s_axis_tvalid), .in_ready(s_axis_tready), .core_ready(in_tready),
    .core_last(out_tlast), .core_valid(out_tvalid),
    .out_last(m_axis_tlast), .out_valid(m_axis_tvalid), .out_ready(m_axis_tready)
  );

{% endif %}
{% if tests %}
  wire [15:0]          known;
  wire [GROUPS*16-1:0] signatures;
  wire [GROUPS-1:0]    differs_s5;
  wire testing, halt, failed, takes_f1, emits_f1, ends_answer_f1;
  wire test_ends_s0, test_take_w2, test_zero_w2, test_is_hard, clear_signatures, sign_s2;
  valpd_tester #(.INTERLEAVE(INTERLEAVE), .WRITE(PRODUCT_CYCLES + 8), .REST(@{watchdog_cycles}), .IMAGE(IMAGE)) u_tester (
    .clk(clk), .rst(streams_rst || fault_q), .running(running), .empty(empty), .arrived(arrived),
{% if machine.writable %}
    .loads(load_valid && load_ready), .signature_s5(signatures[15:0]),
{% endif %}
    .testing_q(testing), .halt(halt), .takes_f1(takes_f1), .emits_f1(emits_f1), .ends_answer_f1(ends_answer_f1),
    .issue_s0(issue_s0), .ends_s0(test_ends_s0), .take_w2(test_take_w2), .zero_w2(test_zero_w2), .is_hard_q(test_is_hard),
    .clear_q(clear_signatures), .sign_s2(sign_s2), .known(known), .differs_s5(|differs_s5), .failed(failed)
  );
  wire unused_signatures = &signatures;

{% endif %}
{% if protects %}
  // The queues' heads are at the ports in the cycle that they are read, so no register can tell of them in time.
  wire offers_damage = STANDS_ALONE != 0 && |beat_damaged;
  assign out_fault = fault_q || offers_damage@{" || program_fault" if outside else ""};
  valpd_watchdog #(.WATCHES(STANDS_ALONE), .PATIENCE(@{watchdog_cycles})) u_watchdog (
    .clk(clk), .rst(whole_rst), .damaged(offers_damage || |group_damaged || step_damaged || setting_damaged),
    .failed(@{"failed" if tests else "1'b0"}), .testing(@{"testing" if tests else "1'b0"}),
    .owes(owes), .in_packet(in_packet), .in_ready(s_axis_tready), .out_valid(m_axis_tvalid), .fault_q(fault_q), .lasts(fault_lasts)
  );

{% endif %}
  valpd_receiver #(.LENGTH_BITS(PROGRAM_BITS), .QUEUE_BITS(QUEUE_BITS)) u_receiver (
    .clk(clk), .rst(@{streams_rst}), .last_beat(last_beat),
    .tuser(s_axis_tuser), .tlast(s_axis_tlast), .tvalid(s_axis_tvalid), .tready(@{s_axis}tready),
    .arrived(arrived), .empty(empty),@{" .label(label), .head_label(labels_w1[2:0])," if protects else ""}
    .write(in_write), .write_address_q(in_write_address), .filling_q(in_blank),
    .pop(take_w2), .read_address_q(in_read_address_w2), .packet_ends(push_tag_w1), .tag(tag_w1)
  );

  valpd_transmitter #(.TAG_BITS(TAG_BITS), .QUEUE_BITS(QUEUE_BITS)) u_transmitter (
    .clk(clk), .rst(@{streams_rst}), .push_tag(push_tag_w1), .tag(tag_w1),
    .claim(issue_s0 && emits_s0), .room_q(room), .emit(emit_s2), .emit_last(emit_last_s2),
    .is_val_q(is_val_s2), .write_address_q(out_write_address_s2),
    .read(out_read), .read_address(out_read_address),@{" .note(note_s3), .head_note(notes[1:0])," if protects else ""}
    .wrong_length(@{m_axis}tuser[2*LANES]), .tlast(@{m_axis}tlast),
    .tvalid(@{m_axis}tvalid), .tready(m_axis_tready)
  );

{% if outside and not fetches %}
  // An unread answer keeps the guard from taking over, so no load may change the program meanwhile.
{% endif %}
  valpd_loader #(
    .DATA_BITS(FIELD_BITS), .PES(PES), .BANK_DEPTH(BANK_DEPTH), .PROGRAM_DEPTH(PROGRAM_DEPTH),
    .SETTING_BITS(PROGRAM_BITS), .LOADABLE(LOADABLE), .IMAGE(IMAGE)
  ) u_loader (
    .clk(clk), .rst(rst), .running(running), .empty(empty@{" && !owes" if outside and not fetches else ""}),
    .address(load_address), .data(load_data), .valid(load_valid), .ready(load_ready),
    .offset_q(load_offset_w2), .data_q(load_data_w2), .write_bank_q(load_bank_w2),@{" .damaged(setting_damaged)," if protects else ""}
    .write_program_q(write_program), .last_beat(last_beat), .loop_step(loop_step)
  );

{% if fetches %}
  localparam BUS_BITS = @{outside.bus_bits}, BEAT_SIZE = $clog2(BUS_BITS / 8);
  localparam [1:0] INCREMENTING = 2'd1;
  assign {m_axi_arsize, m_axi_arburst, m_axi_rready} = {BEAT_SIZE[2:0], INCREMENTING, 1'b1};

  wire [PROGRAM_BITS+7:0] ring_address = {8'd0, step_address};
  wire has_step, bus_fault;
  assign fault = bus_fault && !whole_rst;
  valpd_fetcher #(
    .WIDTH(STEP_BITS), .BUS_BITS(BUS_BITS), .IMAGE_BEATS(@{outside.image_beats}), .KEY(32'h@{outside.key}), .IMAGE(IMAGE)
  ) u_program (
    .clk(clk), .rst(whole_rst), .bus_rst(!m_axi_aresetn), .running(running),
    .address(ring_address[7:0]), .word_q(step), .has_step_q(has_step), .issue(issue_s0),
    .fault_q(bus_fault), .page(program_address[31:12]),
    .araddr(m_axi_araddr), .arlen(m_axi_arlen), .arvalid(m_axi_arvalid), .arready(m_axi_arready),
    .rdata(m_axi_rdata), .rresp(m_axi_rresp), .rlast(m_axi_rlast), .rvalid(m_axi_rvalid)
  );
  wire unused_addresses = &{ring_address, program_address[11:0], write_program, owes};
{% elif outside %}
  wire loaded;
  assign fault = !loaded;
  valpd_spram #(
    .WIDTH(STEP_BITS), .DEPTH(PROGRAM_DEPTH), .ADDRESS_BITS(PROGRAM_BITS), .KEY(32'h@{outside.key})
  ) u_program (
    .clk(clk), .address(step_address), .word_q(step), .loaded_q(loaded),
    .write(write_program), .write_address(load_offset_w2[6 +: PROGRAM_BITS]),
    .write_column(load_offset_w2[5:0]), .write_bits(load_data_w2[31:0])
  );
{% else %}
  valpd_program #(
    .WIDTH(STEP_BITS), .DEPTH(PROGRAM_DEPTH), .ADDRESS_BITS(PROGRAM_BITS),
    .LOADABLE(LOADABLE), .IMAGE(IMAGE)
  ) u_program (
    .clk(clk), .address(step_address), .word_q(step),
    .write(write_program), .write_address(load_offset_w2[6 +: PROGRAM_BITS]),
    .write_column(load_offset_w2[5:0]), .write_bits(load_data_w2[31:0])
  );
{% endif %}

  valpd_sequencer #(
    .ADDRESS_BITS(PROGRAM_BITS), .INTERLEAVE(INTERLEAVE), .QUEUE_BITS(QUEUE_BITS),
    .FETCH_CYCLES(@{fetch_cycles})
  ) u_sequencer (
    .clk(clk), .rst(@{streams_rst}), .address_q(step_address), .loop_step(loop_step),
    .arrived(arrived), .room(room),@{" .has_step(has_step)," if fetches else ""}
{% if tests %}
    .testing(testing), .test_ends_s0(test_ends_s0), .halt(halt),
{% endif %}
    .wants_beat_s0(wants_beat_s0), .opens_packet_s0(opens_packet_s0),
    .emits_s0(emits_s0), .ends_answer_s0(ends_answer_s0),
    .issue_s0(issue_s0), .take_s0(take_s0), .running_q(running)
  );

  valpd_decoder #(
{% if inlines_constants %}
    .W(W), .ONE({1'b0, BIAS[E-1:0], {M{1'b0}}}), .CONSTANT_BITS(CONSTANT_BITS),
{% elif constants %}
    .W(W), .ONE({1'b0, BIAS[E-1:0], {M{1'b0}}}), .CONSTANT_DEPTH(CONSTANT_DEPTH),
    .CONSTANT_BITS(CONSTANT_BITS), .IMAGE(IMAGE),
{% endif %}
    .PES(PES), .BANK_BITS(BANK_BITS), .ADDRESS_BITS(ADDRESS_BITS), .STEP_BITS(STEP_BITS),
    .WRITE(PRODUCT_CYCLES + 8)
  ) u_decoder (
{% if protects %}
    // A damaged step must not reach its write, where it could spoil a constant and give that a good parity.
    .clk(clk), .rst(streams_rst || fault_q@{" || halt" if tests else ""}), .step(step), .damaged_s2(step_damaged), .reads_s2(reads_s2),
{% else %}
    .clk(clk), .rst(@{streams_rst}), .step(step),
{% endif %}
{% if tests %}
    .testing(testing), .takes_f1(takes_f1), .emits_f1(emits_f1), .ends_answer_f1(ends_answer_f1), .test_take_w2(test_take_w2),
{% endif %}
    .wants_beat_s0(wants_beat_s0), .opens_packet_s0(opens_packet_s0),
    .emits_s0(emits_s0), .ends_answer_s0(ends_answer_s0), .issue_s0(issue_s0), .take_s0(take_s0),
    .a_address_f1(a_address_f1), .b_address_f1(b_address_f1),
    .use_a_s1(use_a_s1), .use_b_s1(use_b_s1),
    .a_bank_s1(a_bank_s1), .b_bank_s1(b_bank_s1), .out_bank_s1(out_bank_s1),
{% if constants %}
    .constant_s1(constant_s1),
{% endif %}
    .emit_s2(emit_s2), .emit_last_s2(emit_last_s2), .divide_s2(divide_s2),
    .idle_s2(idle_s2), .first_w5(first_w5), .take_w2(take_w2),@{" .clear_w2(clear_w2)," if clears else ""} .take_quotient_w2(take_quotient_w2),
    .load_bank_w2(load_bank_w2), .load_address_w2(load_offset_w2[ADDRESS_BITS-1:0]),
    .write_sum_w1(write_sum_w1), .write_w1(write_w1), .write_address_w1(write_address_w1)
  );

  genvar lane, group;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
{% for word in range(words or 1) %}
{% set place = word if words else "lane" %}
      assign in_words[@{place}*W +: W] = s_axis_tdata[@{place}*FIELD_BITS +: W];
{% endfor %}
{% if outside %}
      assign m_axis_tdata[lane*FIELD_BITS +: W] = program_fault ? {1'b1, {W-1{1'b0}}} : out_words[lane*W +: W];
{% else %}
      assign m_axis_tdata[lane*FIELD_BITS +: W] = out_words[lane*W +: W];
{% endif %}
      if (W < FIELD_BITS) begin : g_padding
        assign m_axis_tdata[lane*FIELD_BITS+W +: FIELD_BITS-W] = {FIELD_BITS-W{1'b0}};
      end
    end

    for (group = 0; group * GROUP_LANES < LANES; group = group + 1) begin : g_group
      localparam FIRST = group * GROUP_LANES;
      localparam COUNT = LANES - FIRST < GROUP_LANES ? LANES - FIRST : GROUP_LANES;

      valpd_group #(
        .E(E), .M(M), .BIAS(BIAS), .PES(PES), .LANES(COUNT), .IMAGE_LANES(GROUP_LANES),
        .BANK_BITS(BANK_BITS), .BANK_DEPTH(BANK_DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
        .RECIPROCAL(RECIPROCAL), .PRODUCT_CYCLES(PRODUCT_CYCLES), .QUEUE_BITS(QUEUE_BITS),
        .IMAGE(IMAGE)
      ) u_group (
        .clk(clk), .in_words(in_words[FIRST*W +: @{beat}COUNT*W]), .in_blank(in_blank),
        .in_write(in_write), .in_write_address(in_write_address),
        .a_address_f1(a_address_f1), .b_address_f1(b_address_f1),
        .use_a_s1(use_a_s1), .use_b_s1(use_b_s1),
        .a_bank_s1(a_bank_s1), .b_bank_s1(b_bank_s1), .out_bank_s1(out_bank_s1),
{% if constants %}
        .constant_s1(constant_s1),
{% endif %}
        .idle_s2(idle_s2), .emit_s2(emit_s2), .is_val_s2(is_val_s2), .divide_s2(divide_s2),
        .out_write_address_s2(out_write_address_s2), .first_w5(first_w5),
        .in_read_address_w2(in_read_address_w2), .take_quotient_w2(take_quotient_w2),
{% if machine.writable %}
        .load_w2(|load_bank_w2), .load_word_w2(load_data_w2[W-1:0]),
{% endif %}
        .write_sum_w1(write_sum_w1), .write_w1(write_w1), .write_address_w1(write_address_w1),
{% if protects %}
        .in_label(label), .label_w1(labels_w1[3*group +: 3]), .note_s3(note_s3), .out_note(notes[2*group +: 2]),
        .reads_s2(reads_s2), .take_w2(take_w2),@{" .clear_w2(clear_w2)," if clears else ""} .out_valid(out_tvalid),
        .damaged(group_damaged[group]), .out_damaged(beat_damaged[group]),
{% endif %}
{% if tests %}
        .test_take_w2(test_take_w2), .test_zero_w2(test_zero_w2), .test_is_hard(test_is_hard),
        .clear_signatures(clear_signatures), .sign_s2(sign_s2), .known(known),
        .signature(signatures[group*16 +: 16]), .differs_q(differs_s5[group]),
{% endif %}
        .out_read(out_read), .out_read_address(out_read_address), .out_words(out_words[FIRST*W +: COUNT*W]),
        .out_of_range(@{m_axis}tuser[FIRST +: COUNT]), .impossible(@{m_axis}tuser[LANES+FIRST +: COUNT])
      );
    end
  endgenerate

  wire unused_padding = &{s_axis_tdata, load_data_w2, load_offset_w2};
endmodule
