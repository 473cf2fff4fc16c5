// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// Splits a program word into controls, and delays each until a cycle before the stage that uses it.
//
// A word is its head, from bit 0, and then a slot for each PE. The head moves beats and quotients in
// and out. A slot names the PE's two factors, and the addresses in the PE's own bank.
module sensor_node_decoder #(
  parameter PES            = 4,
  parameter BANK_BITS      = 2,
  parameter ADDRESS_BITS   = 9,
  parameter STEP_BITS      = 148,
  parameter WRITE          = 9   // the cycles from s0 to w0
) (
  input  wire                        clk,
  input  wire                        rst,
  input  wire [STEP_BITS-1:0]        step,  // at f1
  output reg                         wants_beat_s0,
  output reg                         opens_packet_s0,
  output reg                         emits_s0,
  output reg                         ends_answer_s0,
  input  wire                        issue_s0,
  input  wire                        take_s0,
  output wire [PES*ADDRESS_BITS-1:0] a_address_f1,
  output wire [PES*ADDRESS_BITS-1:0] b_address_f1,
  output wire [PES-1:0]              use_a_s1,
  output wire [PES-1:0]              use_b_s1,
  output wire [PES*BANK_BITS-1:0]    a_bank_s1,
  output wire [PES*BANK_BITS-1:0]    b_bank_s1,
  output wire [BANK_BITS-1:0]        out_bank_s1,
  output wire                        emit_s2,
  output wire                        emit_last_s2,
  output wire                        divide_s2,
  output wire [PES-1:0]              idle_s2,
  output wire [PES-1:0]              first_w5,
  output wire                        take_w2,
  output wire                        take_quotient_w2,
  input  wire [PES-1:0]              load_bank_w2,
  input  wire [ADDRESS_BITS-1:0]     load_address_w2,
  output wire [PES-1:0]              write_sum_w1,
  output wire [PES-1:0]              write_w1,
  output wire [PES*ADDRESS_BITS-1:0] write_address_w1
);
  localparam [1:0] TAKE = 2'd1, OPEN = 2'd2, QUOTIENT = 2'd3;
  localparam [1:0] EMIT = 2'd1, EMIT_LAST = 2'd2, DIVIDE = 2'd3;
  localparam HEAD_BITS = 4 + 2 * BANK_BITS;
  localparam PE_BITS   = 4 + 2 * BANK_BITS + 3 * ADDRESS_BITS;

  wire [STEP_BITS-1:0] step_f1 = step;

  wire [1:0]           incoming, outgoing;
  wire [BANK_BITS-1:0] in_bank, out_bank, in_bank_w2;
  assign {out_bank, in_bank, outgoing, incoming} = step_f1[HEAD_BITS-1:0];

  // Whether a step issued is known late in s0, so it masks the step's effects in s1.
  reg divides_s0, takes_quotient_s0, issued_s1;
  reg emits_s1, ends_answer_s1, divides_s1, takes_quotient_s1;
  initial issued_s1 = 1'b0;
  always @(posedge clk) begin
    opens_packet_s0   <= incoming == OPEN;
    wants_beat_s0     <= incoming == OPEN || incoming == TAKE;
    takes_quotient_s0 <= incoming == QUOTIENT;
    ends_answer_s0    <= outgoing == EMIT_LAST;
    emits_s0          <= outgoing == EMIT_LAST || outgoing == EMIT;
    divides_s0        <= outgoing == DIVIDE;
    issued_s1         <= issue_s0 && !rst;
    {emits_s1, ends_answer_s1, divides_s1} <= {emits_s0, ends_answer_s0, divides_s0};
    takes_quotient_s1 <= takes_quotient_s0;
  end

  sensor_node_delay #(.WIDTH(3)) u_outgoing (
    .clk(clk), .rst(rst), .word({3{issued_s1}} & {emits_s1, ends_answer_s1, divides_s1}),
    .delayed({emit_s2, emit_last_s2, divide_s2})
  );
  sensor_node_delay #(.CYCLES(WRITE - 2)) u_take (.clk(clk), .rst(rst), .word(take_s0), .delayed(take_w2));
  sensor_node_delay #(.CYCLES(WRITE - 3)) u_quotient (
    .clk(clk), .rst(rst), .word(issued_s1 && takes_quotient_s1), .delayed(take_quotient_w2)
  );
  sensor_node_delay #(.WIDTH(BANK_BITS), .CYCLES(2)) u_out_bank (
    .clk(clk), .rst(1'b0), .word(out_bank), .delayed(out_bank_s1)
  );
  sensor_node_delay #(.WIDTH(BANK_BITS), .CYCLES(WRITE - 1)) u_in_bank (
    .clk(clk), .rst(1'b0), .word(in_bank), .delayed(in_bank_w2)
  );

  genvar pe;
  generate
    for (pe = 0; pe < PES; pe = pe + 1) begin : g_pe
      localparam NUMBER = pe;
      wire use_a;
      wire use_b;
      wire first;
      wire write;
      wire [BANK_BITS-1:0] a_bank;
      wire [BANK_BITS-1:0] b_bank;
      wire [ADDRESS_BITS-1:0] a_address;
      wire [ADDRESS_BITS-1:0] b_address;
      wire [ADDRESS_BITS-1:0] write_address;
      assign {write_address, b_address, a_address, b_bank, a_bank, write, first, use_b, use_a} =
        step_f1[HEAD_BITS+pe*PE_BITS +: PE_BITS];
      assign a_address_f1[pe*ADDRESS_BITS +: ADDRESS_BITS] = a_address;
      assign b_address_f1[pe*ADDRESS_BITS +: ADDRESS_BITS] = b_address[ADDRESS_BITS-1:0];

      wire busy_s1, first_s1, write_s1;
      sensor_node_delay #(.WIDTH(2 * BANK_BITS + 5), .CYCLES(2)) u_controls (
        .clk(clk), .rst(1'b0),
        .word({b_bank, a_bank, use_b, use_a, use_a || use_b, first, write}),
        .delayed({b_bank_s1[pe*BANK_BITS +: BANK_BITS], a_bank_s1[pe*BANK_BITS +: BANK_BITS],
                  use_b_s1[pe], use_a_s1[pe], busy_s1, first_s1, write_s1})
      );

      wire                    write_sum_w2;
      wire [ADDRESS_BITS-1:0] write_address_w2;
      sensor_node_delay u_idle (.clk(clk), .rst(1'b0), .word(!(issued_s1 && busy_s1)), .delayed(idle_s2[pe]));
      sensor_node_delay #(.CYCLES(WRITE - 6)) u_first (
        .clk(clk), .rst(1'b0), .word(issued_s1 && first_s1), .delayed(first_w5[pe])
      );
      sensor_node_delay #(.CYCLES(WRITE - 3)) u_write (
        .clk(clk), .rst(rst), .word(issued_s1 && write_s1), .delayed(write_sum_w2)
      );
      sensor_node_delay #(.WIDTH(ADDRESS_BITS), .CYCLES(WRITE - 1)) u_write_address (
        .clk(clk), .rst(1'b0), .word(write_address), .delayed(write_address_w2)
      );

      reg                    write_q, write_sum_q;
      reg [ADDRESS_BITS-1:0] write_address_q;
      initial write_q = 1'b0;
      wire incoming_w2 = (take_w2 || take_quotient_w2) && in_bank_w2 == NUMBER[BANK_BITS-1:0];
      always @(posedge clk) begin
        write_q         <= load_bank_w2[pe] || (!rst && (write_sum_w2 || incoming_w2));
        write_sum_q     <= write_sum_w2;
        write_address_q <= |load_bank_w2 ? load_address_w2 : write_address_w2;
      end
      assign {write_w1[pe], write_sum_w1[pe]} = {write_q, write_sum_q};
      assign write_address_w1[pe*ADDRESS_BITS +: ADDRESS_BITS] = write_address_q;
    end
  endgenerate
endmodule

`default_nettype wire
