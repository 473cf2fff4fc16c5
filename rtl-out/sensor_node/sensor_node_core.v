// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// A statically scheduled array that evaluates and differentiates an arithmetic circuit: one
// sequencer and program, and LANES copies of the datapath. The program image holds the network.
// Streams: AXI4-Stream; a beat holds one word for each lane, in a field of FIELD_BITS.
// Reset:   synchronous, active high. Packets in flight are dropped; the memories keep their content.
//          So every register that leads to a write has an initial value: clock edges before the
//          first reset must not spoil a constant.
// Stages:  a suffix names the cycle of a signal. _sN is N cycles after its step's issue, _fN is N
//          cycles before that, and _wN is N cycles before the step's write.
module sensor_node_core #(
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
  parameter PRODUCT_CYCLES = 1,    // in and around a DSP block: 1 to 3
  parameter QUEUE_BITS     = 4,
  parameter IMAGE          = ""    // the start of the path of each .hex file
) (
  input  wire                        clk,
  input  wire                        rst,
  input  wire [LANES*FIELD_BITS-1:0] s_axis_tdata,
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
  output wire                        load_ready
);
  localparam W            = 1 + E + M;
  localparam BANK_BITS    = PES > 1 ? $clog2(PES) : 1;
  localparam ADDRESS_BITS = $clog2(BANK_DEPTH);
  localparam PROGRAM_BITS = $clog2(PROGRAM_DEPTH);
  localparam STEP_BITS    = 4 + 2 * BANK_BITS + PES * (4 + 2 * BANK_BITS + 3 * ADDRESS_BITS);
  localparam TAG_BITS     = INTERLEAVE > 1 ? $clog2(INTERLEAVE) : 1;

  wire [LANES*W-1:0]          in_words, out_words;
  wire [PROGRAM_BITS-1:0]     step_address, last_beat, loop_step;
  wire [STEP_BITS-1:0]        step;
  wire [PES*ADDRESS_BITS-1:0] a_address_f1, b_address_f1, write_address_w1;
  wire [PES*BANK_BITS-1:0]    a_bank_s1, b_bank_s1;
  wire [BANK_BITS-1:0]        out_bank_s1;
  wire [PES-1:0]              use_a_s1, use_b_s1, idle_s2, first_w5;
  wire [PES-1:0]              load_bank_w2, write_sum_w1, write_w1;
  wire [29:0]                 load_offset_w2;
  wire [FIELD_BITS-1:0]       load_data_w2;
  wire [QUEUE_BITS-1:0]       in_write_address, in_read_address_w2;
  wire [QUEUE_BITS-1:0]       out_write_address_s2, out_read_address;
  wire [1:0]                  tag_w1;
  wire running, arrived, empty, room, write_program, in_write, in_blank, out_read;
  wire wants_beat_s0, opens_packet_s0, emits_s0, ends_answer_s0, issue_s0, take_s0;
  wire emit_s2, emit_last_s2, is_val_s2, divide_s2, take_w2, take_quotient_w2, push_tag_w1;

  sensor_node_receiver #(.LENGTH_BITS(PROGRAM_BITS), .QUEUE_BITS(QUEUE_BITS)) u_receiver (
    .clk(clk), .rst(rst), .last_beat(last_beat),
    .tuser(s_axis_tuser), .tlast(s_axis_tlast), .tvalid(s_axis_tvalid), .tready(s_axis_tready),
    .arrived(arrived), .empty(empty),
    .write(in_write), .write_address_q(in_write_address), .filling_q(in_blank),
    .pop(take_w2), .read_address_q(in_read_address_w2), .packet_ends(push_tag_w1), .tag(tag_w1)
  );

  sensor_node_transmitter #(.TAG_BITS(TAG_BITS), .QUEUE_BITS(QUEUE_BITS)) u_transmitter (
    .clk(clk), .rst(rst), .push_tag(push_tag_w1), .tag(tag_w1),
    .claim(issue_s0 && emits_s0), .room_q(room), .emit(emit_s2), .emit_last(emit_last_s2),
    .is_val_q(is_val_s2), .write_address_q(out_write_address_s2),
    .read(out_read), .read_address(out_read_address),
    .wrong_length(m_axis_tuser[2*LANES]), .tlast(m_axis_tlast),
    .tvalid(m_axis_tvalid), .tready(m_axis_tready)
  );

  sensor_node_loader #(
    .DATA_BITS(FIELD_BITS), .PES(PES), .BANK_DEPTH(BANK_DEPTH), .PROGRAM_DEPTH(PROGRAM_DEPTH),
    .SETTING_BITS(PROGRAM_BITS), .LOADABLE(LOADABLE), .IMAGE(IMAGE)
  ) u_loader (
    .clk(clk), .rst(rst), .running(running), .empty(empty),
    .address(load_address), .data(load_data), .valid(load_valid), .ready(load_ready),
    .offset_q(load_offset_w2), .data_q(load_data_w2), .write_bank_q(load_bank_w2),
    .write_program_q(write_program), .last_beat(last_beat), .loop_step(loop_step)
  );

  sensor_node_program #(
    .WIDTH(STEP_BITS), .DEPTH(PROGRAM_DEPTH), .ADDRESS_BITS(PROGRAM_BITS),
    .LOADABLE(LOADABLE), .IMAGE(IMAGE)
  ) u_program (
    .clk(clk), .address(step_address), .word_q(step),
    .write(write_program), .write_address(load_offset_w2[6 +: PROGRAM_BITS]),
    .write_column(load_offset_w2[5:0]), .write_bits(load_data_w2[31:0])
  );

  sensor_node_sequencer #(
    .ADDRESS_BITS(PROGRAM_BITS), .INTERLEAVE(INTERLEAVE), .QUEUE_BITS(QUEUE_BITS),
    .FETCH_CYCLES(4)
  ) u_sequencer (
    .clk(clk), .rst(rst), .address_q(step_address), .loop_step(loop_step),
    .arrived(arrived), .room(room),
    .wants_beat_s0(wants_beat_s0), .opens_packet_s0(opens_packet_s0),
    .emits_s0(emits_s0), .ends_answer_s0(ends_answer_s0),
    .issue_s0(issue_s0), .take_s0(take_s0), .running_q(running)
  );

  sensor_node_decoder #(
    .PES(PES), .BANK_BITS(BANK_BITS), .ADDRESS_BITS(ADDRESS_BITS), .STEP_BITS(STEP_BITS),
    .WRITE(PRODUCT_CYCLES + 8)
  ) u_decoder (
    .clk(clk), .rst(rst), .step(step),
    .wants_beat_s0(wants_beat_s0), .opens_packet_s0(opens_packet_s0),
    .emits_s0(emits_s0), .ends_answer_s0(ends_answer_s0), .issue_s0(issue_s0), .take_s0(take_s0),
    .a_address_f1(a_address_f1), .b_address_f1(b_address_f1),
    .use_a_s1(use_a_s1), .use_b_s1(use_b_s1),
    .a_bank_s1(a_bank_s1), .b_bank_s1(b_bank_s1), .out_bank_s1(out_bank_s1),
    .emit_s2(emit_s2), .emit_last_s2(emit_last_s2), .divide_s2(divide_s2),
    .idle_s2(idle_s2), .first_w5(first_w5), .take_w2(take_w2), .take_quotient_w2(take_quotient_w2),
    .load_bank_w2(load_bank_w2), .load_address_w2(load_offset_w2[ADDRESS_BITS-1:0]),
    .write_sum_w1(write_sum_w1), .write_w1(write_w1), .write_address_w1(write_address_w1)
  );

  genvar lane, group;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      assign in_words[lane*W +: W] = s_axis_tdata[lane*FIELD_BITS +: W];
      assign m_axis_tdata[lane*FIELD_BITS +: W] = out_words[lane*W +: W];
      if (W < FIELD_BITS) begin : g_padding
        assign m_axis_tdata[lane*FIELD_BITS+W +: FIELD_BITS-W] = {FIELD_BITS-W{1'b0}};
      end
    end

    for (group = 0; group * GROUP_LANES < LANES; group = group + 1) begin : g_group
      localparam FIRST = group * GROUP_LANES;
      localparam COUNT = LANES - FIRST < GROUP_LANES ? LANES - FIRST : GROUP_LANES;

      sensor_node_group #(
        .E(E), .M(M), .BIAS(BIAS), .PES(PES), .LANES(COUNT), .IMAGE_LANES(GROUP_LANES),
        .BANK_BITS(BANK_BITS), .BANK_DEPTH(BANK_DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
        .RECIPROCAL(RECIPROCAL), .PRODUCT_CYCLES(PRODUCT_CYCLES), .QUEUE_BITS(QUEUE_BITS),
        .IMAGE(IMAGE)
      ) u_group (
        .clk(clk), .in_words(in_words[FIRST*W +: COUNT*W]), .in_blank(in_blank),
        .in_write(in_write), .in_write_address(in_write_address),
        .a_address_f1(a_address_f1), .b_address_f1(b_address_f1),
        .use_a_s1(use_a_s1), .use_b_s1(use_b_s1),
        .a_bank_s1(a_bank_s1), .b_bank_s1(b_bank_s1), .out_bank_s1(out_bank_s1),
        .idle_s2(idle_s2), .emit_s2(emit_s2), .is_val_s2(is_val_s2), .divide_s2(divide_s2),
        .out_write_address_s2(out_write_address_s2), .first_w5(first_w5),
        .in_read_address_w2(in_read_address_w2), .take_quotient_w2(take_quotient_w2),
        .write_sum_w1(write_sum_w1), .write_w1(write_w1), .write_address_w1(write_address_w1),
        .out_read(out_read), .out_read_address(out_read_address), .out_words(out_words[FIRST*W +: COUNT*W]),
        .out_of_range(m_axis_tuser[FIRST +: COUNT]), .impossible(m_axis_tuser[LANES+FIRST +: COUNT])
      );
    end
  endgenerate

  wire unused_padding = &{s_axis_tdata, load_data_w2, load_offset_w2};
endmodule

`default_nettype wire
