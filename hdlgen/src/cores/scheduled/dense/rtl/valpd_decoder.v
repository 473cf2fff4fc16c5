// Splits a program word into controls, and delays each until a cycle before the stage that uses it.
//
// A word is its head, from bit 0, and then a slot for each PE. The head moves beats and quotients in
// and out. A slot names the PE's two factors, and the addresses in the PE's own bank.
module valpd_decoder #(
{% if inlines_constants %}
  parameter W              = 27,
  parameter [W-1:0] ONE    = 0,
  parameter CONSTANT_BITS  = 27,
{% elif constants %}
  parameter W              = 27,
  parameter [W-1:0] ONE    = 0,
  parameter CONSTANT_DEPTH = 256,
  parameter CONSTANT_BITS  = 8,
  parameter IMAGE          = "",
{% endif %}
  parameter PES            = 4,
  parameter BANK_BITS      = 2,
  parameter ADDRESS_BITS   = 9,
  parameter STEP_BITS      = 148,
  parameter WRITE          = 9   // the cycles from s0 to w0
) (
  input  wire                        clk,
  input  wire                        rst,
  input  wire [STEP_BITS-1:0]        step,  // at f@{fetch_cycles - 3}
  output reg                         wants_beat_s0,
  output reg                         opens_packet_s0,
  output reg                         emits_s0,
  output reg                         ends_answer_s0,
  input  wire                        issue_s0,
  input  wire                        take_s0,
{% if protects %}
  output wire                        damaged_s2,  // the step, or one of its constants
  output reg  [2*PES-1:0]            reads_s2,    // for each bank: whether {port B, port A} is used
{% endif %}
{% if tests %}
  input  wire                        testing,     // the transfers are the self-test's, and none of the ports'
  output wire                        takes_f1,
  output wire                        emits_f1,
  output wire                        ends_answer_f1,
  input  wire                        test_take_w2,
{% endif %}
  output wire [PES*ADDRESS_BITS-1:0] a_address_f1,
  output wire [PES*ADDRESS_BITS-1:0] b_address_f1,
  output wire [PES-1:0]              use_a_s1,
  output wire [PES-1:0]              use_b_s1,
  output wire [PES*BANK_BITS-1:0]    a_bank_s1,
  output wire [PES*BANK_BITS-1:0]    b_bank_s1,
  output wire [BANK_BITS-1:0]        out_bank_s1,
{% if constants %}
  output wire [PES*W-1:0]            constant_s1,
{% endif %}
  output wire                        emit_s2,
  output wire                        emit_last_s2,
  output wire                        divide_s2,
  output wire [PES-1:0]              idle_s2,
  output wire [PES-1:0]              first_w5,
  output wire                        take_w2,
{% if clears %}
  output wire                        clear_w2,    // the beat is of a packet that missed its turn
{% endif %}
  output wire                        take_quotient_w2,
  input  wire [PES-1:0]              load_bank_w2,
  input  wire [ADDRESS_BITS-1:0]     load_address_w2,
  output wire [PES-1:0]              write_sum_w1,
  output wire [PES-1:0]              write_w1,
  output wire [PES*ADDRESS_BITS-1:0] write_address_w1
);
  localparam [1:0] TAKE = 2'd@{codes.take}, OPEN = 2'd@{codes.open}, QUOTIENT = 2'd@{codes.quotient};
  localparam [1:0] EMIT = 2'd@{codes.emit}, EMIT_LAST = 2'd@{codes.emit_last}, DIVIDE = 2'd@{codes.divide};
  localparam HEAD_BITS = @{head.bits};
  localparam PE_BITS   = @{slot.bits};

{% if constants %}
  // The constants are looked up a cycle ahead of the rest.
  reg [STEP_BITS-1:0] step_f1;
  always @(posedge clk) step_f1 <= step;
{% else %}
  wire [STEP_BITS-1:0] step_f1 = step;
{% endif %}

  wire [1:0]           incoming, outgoing;
  wire [BANK_BITS-1:0] in_bank, out_bank, in_bank_w2;
{% if protects %}
  wire                 unused_parity;
{% endif %}
  assign @{head.fields} = step_f1[HEAD_BITS-1:0];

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
{% if tests %}
    if (testing) {opens_packet_s0, wants_beat_s0, ends_answer_s0, emits_s0} <= 4'd0;
{% endif %}
  end
{% if tests %}
  assign takes_f1       = incoming == OPEN || incoming == TAKE;
  assign ends_answer_f1 = outgoing == EMIT_LAST;
  assign emits_f1       = ends_answer_f1 || outgoing == EMIT;
{% endif %}
{% if protects %}

  // A port that no step uses may read a word while it is written, so only the others are checked.
  reg sends_s0, sends_s1;
  reg [2*PES-1:0] reads_s1;
  integer bank, reader;
  always @* begin
    for (bank = 0; bank < PES; bank = bank + 1) begin
      reads_s1[2*bank +: 2] = {1'b0, sends_s1 && out_bank_s1 == bank[BANK_BITS-1:0]};
      for (reader = 0; reader < PES; reader = reader + 1)
        reads_s1[2*bank +: 2] = reads_s1[2*bank +: 2] | {
          use_b_s1[reader] && b_bank_s1[reader*BANK_BITS +: BANK_BITS] == bank[BANK_BITS-1:0],
          use_a_s1[reader] && a_bank_s1[reader*BANK_BITS +: BANK_BITS] == bank[BANK_BITS-1:0]
        };
    end
  end
  always @(posedge clk) begin
    {sends_s0, sends_s1} <= {|outgoing, sends_s0};
    reads_s2 <= issued_s1 ? reads_s1 : {2*PES{1'b0}};
  end

  wire damaged_step_s1;
  reg  damaged_step_s2;
  valpd_check #(.WIDTH(STEP_BITS)) u_check (
    .clk(clk), .rst(1'b0), .words(step_f1), .used(1'b1), .damaged_q(damaged_step_s1)
  );
  always @(posedge clk) damaged_step_s2 <= issued_s1 && damaged_step_s1;
{% if constants and not inlines_constants %}
  wire [PES-1:0] damaged_constant_s2;
  assign damaged_s2 = damaged_step_s2 || |damaged_constant_s2;
{% else %}
  assign damaged_s2 = damaged_step_s2;
{% endif %}
{% endif %}

  valpd_delay #(.WIDTH(3)) u_outgoing (
    .clk(clk), .rst(rst), .word({3{issued_s1}} & {emits_s1, ends_answer_s1, divides_s1}),
    .delayed({emit_s2, emit_last_s2, divide_s2})
  );
  valpd_delay #(.CYCLES(WRITE - 2)) u_take (.clk(clk), .rst(rst), .word(take_s0), .delayed(take_w2));
{% if clears %}
  // That turn's steps still read its slots, so they get zeros. Else no reset would mend a flipped bit there.
  valpd_delay #(.CYCLES(WRITE - 2)) u_clear (
    .clk(clk), .rst(rst), .word(issue_s0 && wants_beat_s0 && !take_s0), .delayed(clear_w2)
  );
{% endif %}
  valpd_delay #(.CYCLES(WRITE - 3)) u_quotient (
    .clk(clk), .rst(rst), .word(issued_s1 && takes_quotient_s1), .delayed(take_quotient_w2)
  );
  valpd_delay #(.WIDTH(BANK_BITS), .CYCLES(2)) u_out_bank (
    .clk(clk), .rst(1'b0), .word(out_bank), .delayed(out_bank_s1)
  );
  valpd_delay #(.WIDTH(BANK_BITS), .CYCLES(WRITE - 1)) u_in_bank (
    .clk(clk), .rst(1'b0), .word(in_bank), .delayed(in_bank_w2)
  );

  genvar pe;
  generate
    for (pe = 0; pe < PES; pe = pe + 1) begin : g_pe
      localparam NUMBER = pe;
{% for field in slot.wires %}
      wire @{"[" ~ field.bits ~ "-1:0] " if field.bits else ""}@{field.name};
{% endfor %}
      assign @{slot.fields} =
        step_f1[HEAD_BITS+pe*PE_BITS +: PE_BITS];
      assign a_address_f1[pe*ADDRESS_BITS +: ADDRESS_BITS] = a_address;
      assign b_address_f1[pe*ADDRESS_BITS +: ADDRESS_BITS] = b_address[ADDRESS_BITS-1:0];

      wire busy_s1, first_s1, write_s1;
      valpd_delay #(.WIDTH(2 * BANK_BITS + 5), .CYCLES(2)) u_controls (
        .clk(clk), .rst(1'b0),
        .word({b_bank, a_bank, use_b, use_a, use_a || use_b@{" || use_constant" if constants else ""}, first, write}),
        .delayed({b_bank_s1[pe*BANK_BITS +: BANK_BITS], a_bank_s1[pe*BANK_BITS +: BANK_BITS],
                  use_b_s1[pe], use_a_s1[pe], busy_s1, first_s1, write_s1})
      );
{% if constants %}

      // While the port that the constant would replace is in use, its wires steer the crossbar.
      reg use_constant_s0, use_port_s0, upper_bank_s0;
      always @(posedge clk) begin
        use_constant_s0 <= use_constant;
        {use_port_s0, upper_bank_s0} <=
          pe % 2 != 0 ? {use_a, a_bank[BANK_BITS-1]} : {use_b, b_bank[BANK_BITS-1]};
      end
{% if inlines_constants %}
      reg [W-1:0] constant_s0, constant_q;
      always @(posedge clk) begin
        constant_s0 <= @{constant.field}[W-1:0];
        constant_q  <= use_constant_s0 ? constant_s0 : use_port_s0 ? {W{upper_bank_s0}} : ONE;
      end
      assign constant_s1[pe*W +: W] = constant_q;
{% else %}
      wire unused_late_constant = &@{constant.field};
{% if protects %}
      reg use_constant_s1;
      always @(posedge clk) use_constant_s1 <= use_constant_s0;
{% endif %}
      valpd_constants #(
        .WIDTH(W), .DEPTH(CONSTANT_DEPTH), .ADDRESS_BITS(CONSTANT_BITS), .NUMBER(pe), .IMAGE(IMAGE)
      ) u_constants (
        .clk(clk), .address(step[HEAD_BITS + pe*PE_BITS + @{constant.start} +: CONSTANT_BITS]),
        .enable(use_constant_s0), .otherwise(use_port_s0 ? {W{upper_bank_s0}} : ONE),
{% if protects %}
        .used(issued_s1 && use_constant_s1), .damaged_q(damaged_constant_s2[pe]),
{% endif %}
        .word_q(constant_s1[pe*W +: W])
      );
{% endif %}
{% endif %}

      wire                    write_sum_w2;
      wire [ADDRESS_BITS-1:0] write_address_w2;
      valpd_delay u_idle (.clk(clk), .rst(1'b0), .word(!(issued_s1 && busy_s1)), .delayed(idle_s2[pe]));
      valpd_delay #(.CYCLES(WRITE - 6)) u_first (
        .clk(clk), .rst(1'b0), .word(issued_s1 && first_s1), .delayed(first_w5[pe])
      );
      valpd_delay #(.CYCLES(WRITE - 3)) u_write (
        .clk(clk), .rst(rst), .word(issued_s1 && write_s1), .delayed(write_sum_w2)
      );
      valpd_delay #(.WIDTH(ADDRESS_BITS), .CYCLES(WRITE - 1)) u_write_address (
        .clk(clk), .rst(1'b0), .word(write_address), .delayed(write_address_w2)
      );

      reg                    write_q, write_sum_q;
      reg [ADDRESS_BITS-1:0] write_address_q;
      initial write_q = 1'b0;
{% if words %}
      localparam FIRST_OF_BEAT = pe - pe % @{words};
      wire incoming_w2 = take_w2 ? in_bank_w2 == FIRST_OF_BEAT[BANK_BITS-1:0] : take_quotient_w2 && in_bank_w2 == NUMBER[BANK_BITS-1:0];
{% else %}
      wire incoming_w2 = (take_w2 || @{"clear_w2 || " if clears else ""}@{"test_take_w2 || " if tests else ""}take_quotient_w2) && in_bank_w2 == NUMBER[BANK_BITS-1:0];
{% endif %}
      always @(posedge clk) begin
        write_q         <= load_bank_w2[pe] || (!rst && (write_sum_w2 || incoming_w2));
        write_sum_q     <= write_sum_w2@{" && !rst" if tests else ""};
        write_address_q <= |load_bank_w2 ? load_address_w2 : write_address_w2;
      end
      assign {write_w1[pe], write_sum_w1[pe]} = {write_q, write_sum_q};
      assign write_address_w1[pe*ADDRESS_BITS +: ADDRESS_BITS] = write_address_q;
    end
  endgenerate
endmodule
