// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Some lanes that lie together on the chip. All lanes use the same addresses, so these share their
// banks and queues, with their words side by side. Every control comes a cycle early and is
// registered here, which gives it that cycle to cross the chip.
module sensor_node_group #(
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
  input  wire [LANES*(1+E+M)-1:0]    in_words,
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
  input  wire [PES-1:0]              idle_s2,
  input  wire                        emit_s2,
  input  wire                        is_val_s2,
  input  wire                        divide_s2,
  input  wire [QUEUE_BITS-1:0]       out_write_address_s2,
  input  wire [PES-1:0]              first_w5,
  input  wire [QUEUE_BITS-1:0]       in_read_address_w2,
  input  wire                        take_quotient_w2,
  input  wire [PES-1:0]              write_sum_w1,
  input  wire [PES-1:0]              write_w1,
  input  wire [PES*ADDRESS_BITS-1:0] write_address_w1,
  input  wire                        out_read,
  input  wire [QUEUE_BITS-1:0]       out_read_address,
  output wire [LANES*(1+E+M)-1:0]    out_words,
  output wire [LANES-1:0]            out_of_range,
  output wire [LANES-1:0]            impossible
);
  localparam W = 1 + E + M;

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
    {idle_s3, emit_s3, is_val_s3}          <= {idle_s2, emit_s2, is_val_s2};
    {divide_s3, take_quotient_w1}          <= {divide_s2, take_quotient_w2};
    first_w4                               <= first_w5;
    {write_w0, write_sum_w0}               <= {write_w1, write_sum_w1};
    write_address_w0                       <= write_address_w1;
  end

  reg  [LANES*W-1:0] in_words_q;
  wire [LANES*W-1:0] evidence_w1;
  wire               blank_w1;
  always @(posedge clk) in_words_q <= in_words;
  sensor_node_queue #(.WIDTH(LANES * W + 1), .BITS(QUEUE_BITS), .BLOCK_RAM(0)) u_evidence (
    .clk(clk), .write(in_write), .write_address(in_write_address), .word({in_blank_q, in_words_q}),
    .read(1'b1), .read_address(in_read_address_w2), .head({blank_w1, evidence_w1})
  );

  wire [LANES*W-1:0] outgoing_s3;
  wire [LANES-1:0]   out_of_range_s3, impossible_s3;
  sensor_node_queue #(.WIDTH(LANES * (W + 2)), .BITS(QUEUE_BITS), .BLOCK_RAM(0)) u_results (
    .clk(clk), .write(emit_s2), .write_address(out_write_address_s2),
    .word({impossible_s3, out_of_range_s3, outgoing_s3}),
    .read(out_read), .read_address(out_read_address), .head({impossible, out_of_range, out_words})
  );

  // By lane, and then by PE.
  wire [LANES*PES*W-1:0] a_words_s2, b_words_s2, words_w0;

  genvar pe, lane;
  generate
    for (pe = 0; pe < PES; pe = pe + 1) begin : g_pe
      wire [IMAGE_LANES*W-1:0] a_row_s2, b_row_s2, row_w0;

      sensor_node_bank #(
        .WIDTH(IMAGE_LANES * W), .DEPTH(BANK_DEPTH), .ADDRESS_BITS(ADDRESS_BITS), .NUMBER(pe),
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
          assign a_words_s2[(lane*PES+pe)*W +: W] = a_row_s2[lane*W +: W];
          assign b_words_s2[(lane*PES+pe)*W +: W] = b_row_s2[lane*W +: W];
          assign row_w0[lane*W +: W] = words_w0[(lane*PES+pe)*W +: W];
        end else begin : g_absent
          wire unused_words = &{a_row_s2[lane*W +: W], b_row_s2[lane*W +: W]};
          assign row_w0[lane*W +: W] = {W{1'b0}};
        end
      end
    end

    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      sensor_node_lane #(
        .E(E), .M(M), .BIAS(BIAS), .PES(PES), .CHOICE_BITS(CHOICE_BITS), .RECIPROCAL(RECIPROCAL),
        .PRODUCT_CYCLES(PRODUCT_CYCLES)
      ) u_lane (
        .clk(clk),
        .a_words_s2(a_words_s2[lane*PES*W +: PES*W]), .b_words_s2(b_words_s2[lane*PES*W +: PES*W]),
        .use_a_s2(use_a_s2), .use_b_s2(use_b_s2),
        .a_choice_s2(a_choice_s2), .b_choice_s2(b_choice_s2), .out_choice_s2(out_choice_s2),
        .idle_s3(idle_s3), .emit_s3(emit_s3), .is_val_s3(is_val_s3), .divide_s3(divide_s3),
        .outgoing_s3(outgoing_s3[lane*W +: W]), .out_of_range_s3(out_of_range_s3[lane]),
        .impossible_s3(impossible_s3[lane]), .first_w4(first_w4),
        .evidence_w1(evidence_w1[lane*W +: W]), .blank_w1(blank_w1),
        .take_quotient_w1(take_quotient_w1),
        .write_sum_w0(write_sum_w0), .words_w0(words_w0[lane*PES*W +: PES*W])
      );
    end
  endgenerate
endmodule

`default_nettype wire
