// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The core as an AXI4-Lite subordinate with a window of 4 KiB, written by valpd.
// Registers: see datasheet.md, or use the C driver in host/.
// Reset:     synchronous, active low, needed once before the first access.
// Interrupt: a level, active high.
// The modules after this one are its integer registers.
/* verilator lint_off DECLFILENAME */
module sensor_node_axil #(
  parameter IMAGE_FOLDER = ".",  // where the tool finds the .hex files
  parameter INTEGER_REGISTERS = 1  // 0 leaves them out, to save room
) (
  input  wire        aclk,
  input  wire        aresetn,
  input  wire [11:0] s_axil_awaddr,
  input  wire [2:0]  s_axil_awprot,
  input  wire        s_axil_awvalid,
  output wire        s_axil_awready,
  input  wire [31:0] s_axil_wdata,
  input  wire [3:0]  s_axil_wstrb,
  input  wire        s_axil_wvalid,
  output wire        s_axil_wready,
  output wire [1:0]  s_axil_bresp,
  output wire        s_axil_bvalid,
  input  wire        s_axil_bready,
  input  wire [11:0] s_axil_araddr,
  input  wire [2:0]  s_axil_arprot,
  input  wire        s_axil_arvalid,
  output wire        s_axil_arready,
  output wire [31:0] s_axil_rdata,
  output wire [1:0]  s_axil_rresp,
  output wire        s_axil_rvalid,
  input  wire        s_axil_rready,
  output wire        irq
);
  localparam LANES      = 1;
  localparam FIELD_BITS = 32;

  wire [9:0]                  write_address;
  wire [31:0]                 write_data, read_data, load_address;
  wire [3:0]                  write_strobes;
  wire [LANES*FIELD_BITS-1:0] s_axis_tdata, m_axis_tdata;
  wire [2*LANES:0]            m_axis_tuser;
  wire [FIELD_BITS-1:0]       load_data;
  wire write, write_allowed, read, read_allowed, rst, load_valid, load_ready;
  wire s_axis_tuser, s_axis_tlast, s_axis_tvalid, s_axis_tready;
  wire m_axis_tlast, m_axis_tvalid, m_axis_tready;
  wire unused_bits = &{s_axil_awaddr[1:0], s_axil_awprot, s_axil_araddr[1:0], s_axil_arprot};

  sensor_node_axil_port u_port (
    .clk(aclk), .rst(!aresetn),
    .awaddr(s_axil_awaddr[11:2]), .awvalid(s_axil_awvalid), .awready(s_axil_awready),
    .wdata(s_axil_wdata), .wstrb(s_axil_wstrb), .wvalid(s_axil_wvalid), .wready(s_axil_wready),
    .bresp(s_axil_bresp), .bvalid(s_axil_bvalid), .bready(s_axil_bready),
    .arvalid(s_axil_arvalid), .arready(s_axil_arready),
    .rdata(s_axil_rdata), .rresp(s_axil_rresp), .rvalid(s_axil_rvalid), .rready(s_axil_rready),
    .write(write), .write_address(write_address), .write_data(write_data),
    .write_strobes(write_strobes), .write_allowed(write_allowed),
    .read(read), .read_data(read_data), .read_allowed(read_allowed)
  );

  // The registers for words see a core that is never ready while the integer registers have it.
  wire [LANES*FIELD_BITS-1:0] words_tdata;
  wire [31:0] words_data, integer_data;
  wire words_irq, words_write_allowed, words_read_allowed, words_tuser, words_tlast, words_tvalid, words_tready;
  wire integer_irq, integer_write_allowed, integer_read_allowed, integer_busy;
  assign irq           = words_irq || integer_irq;
  assign write_allowed = words_write_allowed || integer_write_allowed;
  assign read_allowed  = words_read_allowed || integer_read_allowed;
  assign read_data     = integer_read_allowed ? integer_data : words_data;

  sensor_node_axil_registers #(
    .LANES(LANES), .FIELD_BITS(FIELD_BITS), .WRITABLE(0), .IDENTITY(32'hcc9bbe33)
  ) u_registers (
    .clk(aclk), .rst(!aresetn), .irq_q(words_irq), .core_rst(rst),
    .write(write && !integer_write_allowed), .write_address(write_address), .write_data(write_data),
    .write_strobes(write_strobes), .write_allowed(words_write_allowed),
    .read(read && !integer_read_allowed), .read_address(s_axil_araddr[11:2]),
    .read_data(words_data), .read_allowed(words_read_allowed),
    .s_axis_tdata(words_tdata), .s_axis_tuser(words_tuser), .s_axis_tlast(words_tlast),
    .s_axis_tvalid(words_tvalid), .s_axis_tready(s_axis_tready && !integer_busy),
    .m_axis_tdata(m_axis_tdata), .m_axis_tuser(m_axis_tuser), .m_axis_tlast(m_axis_tlast && !integer_busy),
    .m_axis_tvalid(m_axis_tvalid && !integer_busy), .m_axis_tready(words_tready),
    .load_address(load_address), .load_data(load_data),
    .load_valid(load_valid), .load_ready(load_ready && !integer_busy)
  );

  generate
    if (INTEGER_REGISTERS != 0) begin : g_integers
      wire [LANES*FIELD_BITS-1:0] tdata;
      wire tlast, tvalid, tready;
      sensor_node_axil_integers u_integers (
        .clk(aclk), .rst(!aresetn), .core_rst(rst), .irq_q(integer_irq),
        .write(write), .write_address(write_address), .write_data(write_data),
        .write_strobes(write_strobes), .write_allowed(integer_write_allowed),
        .read_address(s_axil_araddr[11:2]), .read_data(integer_data), .read_allowed(integer_read_allowed),
        .busy_q(integer_busy), .other_beat(words_tvalid), .other_last(words_tlast),
        .other_reply(words_tready && m_axis_tlast),
        .evidence(tdata[FIELD_BITS-1:0]), .evidence_last(tlast), .evidence_valid(tvalid),
        .evidence_ready(s_axis_tready), .result(m_axis_tdata[FIELD_BITS-1:0]),
        .result_flags({m_axis_tuser[2*LANES], m_axis_tuser[LANES], m_axis_tuser[0]}),
        .result_last(m_axis_tlast), .result_valid(m_axis_tvalid), .result_ready(tready)
      );
      assign {s_axis_tdata, s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready} = integer_busy
        ? {tdata, 1'b0, tlast, tvalid, tready}
        : {words_tdata, words_tuser, words_tlast, words_tvalid, words_tready};
    end else begin : g_words_alone
      assign {integer_irq, integer_write_allowed, integer_read_allowed, integer_busy, integer_data} = 36'd0;
      assign {s_axis_tdata, s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready} =
        {words_tdata, words_tuser, words_tlast, words_tvalid, words_tready};
    end
  endgenerate

  wire clk = aclk;
  sensor_node #(.IMAGE_FOLDER(IMAGE_FOLDER)) u_core (
    .clk(clk),
    .rst(rst),
    .s_axis_tdata(s_axis_tdata),
    .s_axis_tuser(s_axis_tuser),
    .s_axis_tlast(s_axis_tlast),
    .s_axis_tvalid(s_axis_tvalid),
    .s_axis_tready(s_axis_tready),
    .m_axis_tdata(m_axis_tdata),
    .m_axis_tuser(m_axis_tuser),
    .m_axis_tlast(m_axis_tlast),
    .m_axis_tvalid(m_axis_tvalid),
    .m_axis_tready(m_axis_tready)
  );
  assign load_ready = 1'b0;
  wire unused_load = &{load_address, load_data, load_valid};
endmodule

// The integer registers: packed findings in, one write to start, and decisions out. datasheet.md
// describes them. They use lane 0, and take the core only while the other registers have no packet in it.
// An access that is not allowed here is left to those, which refuse it.
module sensor_node_axil_integers (
  input  wire        clk,
  input  wire        rst,
  input  wire        core_rst,
  output reg         irq_q,
  input  wire        write,
  input  wire [9:0]  write_address,
  input  wire [31:0] write_data,
  input  wire [3:0]  write_strobes,
  output wire        write_allowed,
  input  wire [9:0]  read_address,
  output reg  [31:0] read_data,
  output reg         read_allowed,
  output reg         busy_q,       // the core's streams are ours
  input  wire        other_beat,   // a beat of the other registers' enters the core,
  input  wire        other_last,   // it ends its packet,
  input  wire        other_reply,  // or the last beat of a reply leaves
  output wire [31:0] evidence,
  output wire        evidence_last,
  output wire        evidence_valid,
  input  wire        evidence_ready,
  input  wire [31:0] result,
  input  wire [2:0]  result_flags,
  input  wire        result_last,
  input  wire        result_valid,
  output wire        result_ready
);
  // Word addresses.
  localparam [9:0] COMMAND = 10'h010, VERDICT = 10'h011, PACKING = 10'h012, FINDINGS = 10'h180;
  localparam [7:0] SIGNATURE = 8'ha5;  // so that a refused read, as zeros or as ones, is no verdict
  localparam FINDING_WORDS = 2, FINDING_BITS = 40;

  reg [FINDING_BITS-1:0] findings_q;
  reg [6:0] other_packets_q;
  reg       other_open_q, asking_q, answered_q, wants_irq_q, had_no_state_q;

  wire whole       = write_strobes == 4'hf;
  wire taken       = other_open_q || other_packets_q != 7'd0;
  wire core_free   = !busy_q && !taken;
  wire commands    = whole && write_address == COMMAND && (core_free || !write_data[0]);
  wire starts      = write && commands && write_data[0];
  wire sets        = whole && !busy_q && write_address[9:6] == FINDINGS[9:6]
                     && {1'b0, write_address[5:0]} < FINDING_WORDS[6:0];
  assign write_allowed = commands || sets;

  wire [19:0] no_state;
  assign no_state[0] = findings_q[0 +: 2] > 2'd2;
  assign no_state[1] = 1'b0;
  assign no_state[2] = findings_q[4 +: 2] > 2'd2;
  assign no_state[3] = findings_q[6 +: 2] > 2'd2;
  assign no_state[4] = findings_q[8 +: 2] > 2'd2;
  assign no_state[5] = findings_q[10 +: 2] > 2'd2;
  assign no_state[6] = findings_q[12 +: 2] > 2'd2;
  assign no_state[7] = findings_q[14 +: 2] > 2'd2;
  assign no_state[8] = 1'b0;
  assign no_state[9] = findings_q[18 +: 2] > 2'd2;
  assign no_state[10] = findings_q[20 +: 2] > 2'd2;
  assign no_state[11] = findings_q[22 +: 2] > 2'd2;
  assign no_state[12] = findings_q[24 +: 2] > 2'd2;
  assign no_state[13] = 1'b0;
  assign no_state[14] = findings_q[28 +: 2] > 2'd2;
  assign no_state[15] = findings_q[30 +: 2] > 2'd2;
  assign no_state[16] = findings_q[32 +: 2] > 2'd2;
  assign no_state[17] = 1'b0;
  assign no_state[18] = 1'b0;
  assign no_state[19] = findings_q[38 +: 2] > 2'd2;

  wire [39:0] states;
  wire ask_ready, weightless, faulty, done, impossible, unused_error, unused_asked, unused_judged;
  sensor_node_axil_asker u_asker (
    .clk(clk), .rst(core_rst), .ask_valid(asking_q), .ask_ready(ask_ready), .findings(findings_q), .asked(unused_asked),
    .tdata(evidence), .tlast(evidence_last), .tvalid(evidence_valid), .tready(evidence_ready)
  );
  sensor_node_axil_judge u_judge (
    .clk(clk), .rst(core_rst), .tdata(result), .tuser(result_flags), .tlast(result_last),
    .tvalid(result_valid && busy_q), .tready(result_ready), .findings(findings_q), .judged(unused_judged),
    .states(states), .impossible(weightless), .faulty(faulty), .done(done), .taken(1'b1)
  );

  // {a code was no state, a number left its range, no state has any weight}
  reg [2:0] faults_q;
  sensor_node_axil_verdict u_verdict (
    .no_state(faults_q[2]), .faulty(faults_q[1]), .weightless(faults_q[0]),
    .impossible(impossible), .error(unused_error)
  );
  always @(posedge clk) begin
    if (write && sets && write_address[5:0] == 6'd0) findings_q[0 +: 32] <= write_data[31:0];
    if (write && sets && write_address[5:0] == 6'd1) findings_q[32 +: 8] <= write_data[7:0];
    if (other_beat) other_open_q <= !other_last;
    other_packets_q <= other_packets_q + {6'd0, other_beat && other_last} - {6'd0, other_reply};
    had_no_state_q  <= |no_state;
    irq_q           <= answered_q && wants_irq_q;
    if (write && commands) wants_irq_q <= write_data[1];
    if (ask_ready) asking_q <= 1'b0;
    if (starts) {busy_q, asking_q, answered_q, faults_q} <= 6'b110_000;
    if (done) {busy_q, answered_q, faults_q} <= {2'b01, had_no_state_q, faulty, weightless};
    if (core_rst) {other_open_q, other_packets_q, busy_q, asking_q, answered_q, faults_q, wants_irq_q} <= 15'd0;
    if (rst) {irq_q, findings_q} <= {FINDING_BITS+1{1'b0}};
  end

  always @* begin
    {read_allowed, read_data} = {answered_q, 32'd0};
    case (read_address)
      VERDICT: {read_allowed, read_data} = {1'b1, SIGNATURE, 18'd0, taken, faults_q[2:1], impossible, busy_q, answered_q};
      PACKING: {read_allowed, read_data} = {1'b1, 32'h237491b9};
      10'h1c0 + 10'd0: read_data[31:0] = states[0 +: 32];
      10'h1c0 + 10'd1: read_data[7:0] = states[32 +: 8];
      default: read_allowed = 1'b0;
    endcase
  end

  wire unused_data = &write_data;
endmodule

// Turns findings into an evidence packet: a beat is 1 where a lane's finding allows the beat's state.
// Findings:  a code for each observable variable, the first lowest: 0 for unknown, else its state + 1.
// Handshake: a packet starts while ask_valid is high, and ask_ready marks the start of its last beat.
//            Its findings must stay from the next cycle until `asked`. The stream is AXI4-Stream.
// Latency:   2 cycles to the first beat. Rate: a beat a cycle, with no gap between packets.
module sensor_node_axil_asker #(
  parameter LANES = 1
) (
  input  wire clk,
  input  wire rst,
  input  wire ask_valid,
  output wire ask_ready,
  input  wire [LANES*40-1:0] findings,
  output wire asked,
  output wire [LANES*32-1:0] tdata,
  output reg  tlast,
  output reg  tvalid,
  input  wire tready
);
  localparam FINDING_BITS = 40, CODE_BITS = 2;
  localparam [31:0] ONE = 32'hf20000;

  reg [5:0] beat_q;
  wire last    = beat_q == 6'd44;
  wire advance = !tvalid || tready;
  assign ask_ready = advance && last;

  // What each beat stands for. With code 0 it is no state, and always 0.
  reg [4:0] variable;
  reg [CODE_BITS-1:0] code;
  always @* begin
    (* rom_style = "logic" *)
    case (beat_q)
      6'd0: {variable, code} = {5'd1, 2'd1};  /* "weather=mild" */
      6'd1: {variable, code} = {5'd1, 2'd2};  /* "weather=rainy" */
      6'd2: {variable, code} = {5'd3, 2'd1};  /* "seal=intact" */
      6'd3: {variable, code} = {5'd3, 2'd2};  /* "seal=cracked" */
      6'd4: {variable, code} = {5'd1, 2'd3};  /* "weather=freezing" */
      6'd5: {variable, code} = {5'd13, 2'd1};  /* "resets=none" */
      6'd6: {variable, code} = {5'd13, 2'd2};  /* "resets=brownout" */
      6'd7: {variable, code} = {5'd13, 2'd3};  /* "resets=watchdog" */
      6'd8: {variable, code} = {5'd16, 2'd1};  /* "noise_floor=quiet" */
      6'd9: {variable, code} = {5'd16, 2'd2};  /* "noise_floor=noisy" */
      6'd10: {variable, code} = {5'd12, 2'd1};  /* "idle_voltage=normal" */
      6'd11: {variable, code} = {5'd12, 2'd2};  /* "idle_voltage=low" */
      6'd12: {variable, code} = {5'd15, 2'd1};  /* "rssi=strong" */
      6'd13: {variable, code} = {5'd15, 2'd2};  /* "rssi=weak" */
      6'd14: {variable, code} = {5'd19, 2'd1};  /* "self_test=pass" */
      6'd15: {variable, code} = {5'd19, 2'd2};  /* "self_test=fail" */
      6'd16: {variable, code} = {5'd2, 2'd1};  /* "interference=low" */
      6'd17: {variable, code} = {5'd2, 2'd2};  /* "interference=high" */
      6'd18: {variable, code} = {5'd18, 2'd1};  /* "readings=plausible" */
      6'd19: {variable, code} = {5'd18, 2'd2};  /* "readings=offset" */
      6'd20: {variable, code} = {5'd18, 2'd3};  /* "readings=stuck" */
      6'd21: {variable, code} = {5'd5, 2'd1};  /* "battery=good" */
      6'd22: {variable, code} = {5'd5, 2'd2};  /* "battery=weak" */
      6'd23: {variable, code} = {5'd7, 2'd1};  /* "antenna=ok" */
      6'd24: {variable, code} = {5'd7, 2'd2};  /* "antenna=damaged" */
      6'd25: {variable, code} = {5'd9, 2'd1};  /* "firmware=ok" */
      6'd26: {variable, code} = {5'd9, 2'd2};  /* "firmware=hanging" */
      6'd27: {variable, code} = {5'd8, 2'd1};  /* "probe=ok" */
      6'd28: {variable, code} = {5'd8, 2'd2};  /* "probe=drifting" */
      6'd29: {variable, code} = {5'd8, 2'd3};  /* "probe=dead" */
      6'd30: {variable, code} = {5'd17, 2'd1};  /* "packet_loss=rare" */
      6'd31: {variable, code} = {5'd17, 2'd2};  /* "packet_loss=some" */
      6'd32: {variable, code} = {5'd17, 2'd3};  /* "packet_loss=heavy" */
      6'd33: {variable, code} = {5'd0, 2'd1};  /* "age=new" */
      6'd34: {variable, code} = {5'd0, 2'd2};  /* "age=old" */
      6'd35: {variable, code} = {5'd11, 2'd1};  /* "link=good" */
      6'd36: {variable, code} = {5'd11, 2'd2};  /* "link=poor" */
      6'd37: {variable, code} = {5'd10, 2'd1};  /* "supply=steady" */
      6'd38: {variable, code} = {5'd10, 2'd2};  /* "supply=sagging" */
      6'd39: {variable, code} = {5'd14, 2'd1};  /* "humidity_alarm=off" */
      6'd40: {variable, code} = {5'd14, 2'd2};  /* "humidity_alarm=on" */
      6'd41: {variable, code} = {5'd6, 2'd1};  /* "regulator=ok" */
      6'd42: {variable, code} = {5'd6, 2'd2};  /* "regulator=faulty" */
      6'd43: {variable, code} = {5'd4, 2'd1};  /* "moisture=dry" */
      6'd44: {variable, code} = {5'd4, 2'd2};  /* "moisture=wet" */
      default: {variable, code} = 7'd0;
    endcase
  end

  // Stage 1: look the beat up.
  reg [4:0] variable_q1;
  reg [CODE_BITS-1:0] code_q1, code_q2;
  reg valid_q1, last_q1;
  assign asked = advance && valid_q1 && last_q1;
  always @(posedge clk) begin
    if (advance && ask_valid) beat_q <= last ? 6'd0 : beat_q + 1'b1;
    if (advance) {variable_q1, code_q1, valid_q1, last_q1} <= {variable, code, ask_valid, last};
    if (advance) {tvalid, tlast} <= {valid_q1, last_q1};
    if (advance) code_q2 <= code_q1;
    if (rst) {beat_q, valid_q1, tvalid} <= 8'd0;
  end

  // Stage 2: pick each lane's finding, which fills a cycle. It is held against the beat on the way out.
  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      wire [FINDING_BITS-1:0] own = findings[lane*FINDING_BITS +: FINDING_BITS];
      reg  [CODE_BITS-1:0] found_q2;
      always @(posedge clk) if (advance) found_q2 <= own[variable_q1*CODE_BITS +: CODE_BITS];
      wire allows;
      sensor_node_axil_allows #(.BITS(CODE_BITS)) u_allows (.found(found_q2), .code(code_q2), .allows(allows));
      assign tdata[lane*32 +: 32] = {32{|code_q2 && allows}} & ONE;
    end
  endgenerate
endmodule

// Applies the rules of the decisions to a result packet, beat by beat and in any order of the beats.
// Handshake: the stream is AXI4-Stream. The decisions and flags hold while done is high, until a
//            rising edge with `taken` high. tready depends on `taken` in the same cycle.
// Latency:   4 cycles from the last beat to done. Rate: a beat a cycle.
module sensor_node_axil_judge #(
  parameter LANES = 1
) (
  input  wire clk,
  input  wire rst,
  input  wire [LANES*32-1:0] tdata,
  input  wire [2*LANES:0] tuser,
  input  wire tlast,
  input  wire tvalid,
  output wire tready,
  input  wire [LANES*40-1:0] findings,  // of the packet, until `judged`
  output wire judged,
  output wire [LANES*40-1:0] states,
  output wire [LANES-1:0] impossible,
  output wire [LANES-1:0] faulty,  // a number left its range, or the packet had the wrong length
  output reg  done,
  input  wire taken
);
  localparam E = 7, M = 17, FINDING_BITS = 40, CODE_BITS = 2;
  localparam TARGETS = 20, STATE_BITS = 2, KEY_BITS = E + M + STATE_BITS;

  wire advance = !done || taken;
  assign tready = advance;

  reg [5:0] beat_q;
  reg [2*LANES:0] flags_q1, flags_q2, flags_q3, flags_q4;
  reg valid_q1, valid_q2, valid_q3, last_q1, last_q2, last_q3;
  assign judged     = advance && valid_q1 && last_q1;
  assign impossible = flags_q4[LANES +: LANES];
  assign faulty     = flags_q4[0 +: LANES] | {LANES{flags_q4[2*LANES]}};
  always @(posedge clk) begin
    if (advance && tvalid) beat_q <= tlast ? 6'd0 : beat_q + 1'b1;
    if (advance) begin
      {valid_q1, valid_q2, valid_q3, done} <= {tvalid, valid_q1, valid_q2, valid_q3 && last_q3};
      {last_q1, last_q2, last_q3} <= {tlast, last_q1, last_q2};
      {flags_q1, flags_q2, flags_q3, flags_q4} <= {tuser, flags_q1, flags_q2, flags_q3};
    end
    if (rst) {beat_q, valid_q1, valid_q2, valid_q3, done} <= 10'd0;
  end

  // What each beat stands for, and the stages that need to know.
  reg [0:0] weighs, weighs_q1, weighs_q2;  // it is a state's weight
  reg [4:0] target, target_q1, target_q2, target_q3;  // whose
  reg [1:0] rank, rank_q1, rank_q2;  // which, inverted
  reg [2:0] seat, seat_q1, seat_q2, seat_q3;  // where the target's leader is kept
  reg [0:0] opens, opens_q1, opens_q2;  // it is the target's first
  reg [1:0] code, code_q1;  // the finding that allows it; 0 if there can be none
  reg [13:0] entry;
  always @* begin
    (* rom_style = "logic" *)
    case (beat_q)
      6'd1: entry = {1'd1, 5'd4, 2'd3, 3'd0, 1'd1, 2'd1};  /* "moisture=dry" */
      6'd2: entry = {1'd1, 5'd4, 2'd2, 3'd0, 1'd0, 2'd2};  /* "moisture=wet" */
      6'd3: entry = {1'd1, 5'd14, 2'd3, 3'd0, 1'd1, 2'd1};  /* "humidity_alarm=off" */
      6'd4: entry = {1'd1, 5'd10, 2'd2, 3'd1, 1'd1, 2'd2};  /* "supply=sagging" */
      6'd5: entry = {1'd1, 5'd0, 2'd2, 3'd2, 1'd1, 2'd2};  /* "age=old" */
      6'd6: entry = {1'd1, 5'd6, 2'd3, 3'd3, 1'd1, 2'd1};  /* "regulator=ok" */
      6'd7: entry = {1'd1, 5'd6, 2'd2, 3'd3, 1'd0, 2'd2};  /* "regulator=faulty" */
      6'd8: entry = {1'd1, 5'd14, 2'd2, 3'd0, 1'd0, 2'd2};  /* "humidity_alarm=on" */
      6'd9: entry = {1'd1, 5'd18, 2'd3, 3'd0, 1'd1, 2'd1};  /* "readings=plausible" */
      6'd10: entry = {1'd1, 5'd18, 2'd1, 3'd0, 1'd0, 2'd3};  /* "readings=stuck" */
      6'd11: entry = {1'd1, 5'd8, 2'd3, 3'd3, 1'd1, 2'd1};  /* "probe=ok" */
      6'd12: entry = {1'd1, 5'd0, 2'd3, 3'd2, 1'd0, 2'd1};  /* "age=new" */
      6'd13: entry = {1'd1, 5'd11, 2'd2, 3'd2, 1'd1, 2'd2};  /* "link=poor" */
      6'd14: entry = {1'd1, 5'd7, 2'd3, 3'd4, 1'd1, 2'd1};  /* "antenna=ok" */
      6'd15: entry = {1'd1, 5'd9, 2'd3, 3'd5, 1'd1, 2'd1};  /* "firmware=ok" */
      6'd16: entry = {1'd1, 5'd5, 2'd3, 3'd6, 1'd1, 2'd1};  /* "battery=good" */
      6'd17: entry = {1'd1, 5'd11, 2'd3, 3'd2, 1'd0, 2'd1};  /* "link=good" */
      6'd18: entry = {1'd1, 5'd7, 2'd2, 3'd4, 1'd0, 2'd2};  /* "antenna=damaged" */
      6'd19: entry = {1'd1, 5'd9, 2'd2, 3'd5, 1'd0, 2'd2};  /* "firmware=hanging" */
      6'd20: entry = {1'd1, 5'd18, 2'd2, 3'd0, 1'd0, 2'd2};  /* "readings=offset" */
      6'd21: entry = {1'd1, 5'd13, 2'd2, 3'd0, 1'd1, 2'd2};  /* "resets=brownout" */
      6'd22: entry = {1'd1, 5'd2, 2'd2, 3'd5, 1'd1, 2'd2};  /* "interference=high" */
      6'd23: entry = {1'd1, 5'd10, 2'd3, 3'd1, 1'd0, 2'd1};  /* "supply=steady" */
      6'd24: entry = {1'd1, 5'd17, 2'd2, 3'd1, 1'd1, 2'd2};  /* "packet_loss=some" */
      6'd25: entry = {1'd1, 5'd15, 2'd3, 3'd4, 1'd1, 2'd1};  /* "rssi=strong" */
      6'd26: entry = {1'd1, 5'd2, 2'd3, 3'd5, 1'd0, 2'd1};  /* "interference=low" */
      6'd27: entry = {1'd1, 5'd8, 2'd2, 3'd3, 1'd0, 2'd2};  /* "probe=drifting" */
      6'd28: entry = {1'd1, 5'd1, 2'd2, 3'd5, 1'd1, 2'd2};  /* "weather=rainy" */
      6'd29: entry = {1'd1, 5'd16, 2'd2, 3'd2, 1'd1, 2'd2};  /* "noise_floor=noisy" */
      6'd30: entry = {1'd1, 5'd17, 2'd1, 3'd1, 1'd0, 2'd3};  /* "packet_loss=heavy" */
      6'd31: entry = {1'd1, 5'd5, 2'd2, 3'd6, 1'd0, 2'd2};  /* "battery=weak" */
      6'd32: entry = {1'd1, 5'd13, 2'd3, 3'd0, 1'd0, 2'd1};  /* "resets=none" */
      6'd33: entry = {1'd1, 5'd17, 2'd3, 3'd1, 1'd0, 2'd1};  /* "packet_loss=rare" */
      6'd34: entry = {1'd1, 5'd13, 2'd1, 3'd0, 1'd0, 2'd3};  /* "resets=watchdog" */
      6'd35: entry = {1'd1, 5'd19, 2'd3, 3'd0, 1'd1, 2'd1};  /* "self_test=pass" */
      6'd36: entry = {1'd1, 5'd3, 2'd2, 3'd1, 1'd1, 2'd2};  /* "seal=cracked" */
      6'd37: entry = {1'd1, 5'd19, 2'd2, 3'd0, 1'd0, 2'd2};  /* "self_test=fail" */
      6'd38: entry = {1'd1, 5'd1, 2'd1, 3'd5, 1'd0, 2'd3};  /* "weather=freezing" */
      6'd39: entry = {1'd1, 5'd8, 2'd1, 3'd3, 1'd0, 2'd3};  /* "probe=dead" */
      6'd40: entry = {1'd1, 5'd15, 2'd2, 3'd4, 1'd0, 2'd2};  /* "rssi=weak" */
      6'd41: entry = {1'd1, 5'd16, 2'd3, 3'd2, 1'd0, 2'd1};  /* "noise_floor=quiet" */
      6'd42: entry = {1'd1, 5'd12, 2'd3, 3'd2, 1'd1, 2'd1};  /* "idle_voltage=normal" */
      6'd43: entry = {1'd1, 5'd1, 2'd3, 3'd5, 1'd0, 2'd1};  /* "weather=mild" */
      6'd44: entry = {1'd1, 5'd3, 2'd3, 3'd1, 1'd0, 2'd1};  /* "seal=intact" */
      6'd45: entry = {1'd1, 5'd12, 2'd2, 3'd2, 1'd0, 2'd2};  /* "idle_voltage=low" */
      default: entry = 14'd0;
    endcase
    {weighs, target, rank, seat, opens, code} = entry;
  end
  always @(posedge clk)
    if (advance) begin
      weighs_q1 <= weighs; weighs_q2 <= weighs_q1;
      target_q1 <= target; target_q2 <= target_q1; target_q3 <= target_q2;
      rank_q1 <= rank; rank_q2 <= rank_q1;
      seat_q1 <= seat; seat_q2 <= seat_q1; seat_q3 <= seat_q2;
      opens_q1 <= opens; opens_q2 <= opens_q1;
      code_q1 <= code;
    end
  // The finding that the next beat needs. The first beat is val, and needs none.
  reg [4:0] next_variable, next_variable_q1;
  always @* begin
    (* rom_style = "logic" *)
    case (beat_q)
      6'd0: next_variable = 5'd4;
      6'd1: next_variable = 5'd4;
      6'd2: next_variable = 5'd14;
      6'd3: next_variable = 5'd10;
      6'd4: next_variable = 5'd0;
      6'd5: next_variable = 5'd6;
      6'd6: next_variable = 5'd6;
      6'd7: next_variable = 5'd14;
      6'd8: next_variable = 5'd18;
      6'd9: next_variable = 5'd18;
      6'd10: next_variable = 5'd8;
      6'd11: next_variable = 5'd0;
      6'd12: next_variable = 5'd11;
      6'd13: next_variable = 5'd7;
      6'd14: next_variable = 5'd9;
      6'd15: next_variable = 5'd5;
      6'd16: next_variable = 5'd11;
      6'd17: next_variable = 5'd7;
      6'd18: next_variable = 5'd9;
      6'd19: next_variable = 5'd18;
      6'd20: next_variable = 5'd13;
      6'd21: next_variable = 5'd2;
      6'd22: next_variable = 5'd10;
      6'd23: next_variable = 5'd17;
      6'd24: next_variable = 5'd15;
      6'd25: next_variable = 5'd2;
      6'd26: next_variable = 5'd8;
      6'd27: next_variable = 5'd1;
      6'd28: next_variable = 5'd16;
      6'd29: next_variable = 5'd17;
      6'd30: next_variable = 5'd5;
      6'd31: next_variable = 5'd13;
      6'd32: next_variable = 5'd17;
      6'd33: next_variable = 5'd13;
      6'd34: next_variable = 5'd19;
      6'd35: next_variable = 5'd3;
      6'd36: next_variable = 5'd19;
      6'd37: next_variable = 5'd1;
      6'd38: next_variable = 5'd8;
      6'd39: next_variable = 5'd15;
      6'd40: next_variable = 5'd16;
      6'd41: next_variable = 5'd12;
      6'd42: next_variable = 5'd1;
      6'd43: next_variable = 5'd3;
      6'd44: next_variable = 5'd12;
      default: next_variable = 5'd0;
    endcase
  end
  always @(posedge clk) if (advance) next_variable_q1 <= next_variable;

  genvar lane, each;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      // Stage 1: take the word. Stage 2: make it a weight.
      reg [E+M-1:0] word_q1, weight_q2;
      wire [FINDING_BITS-1:0] own = findings[lane*FINDING_BITS +: FINDING_BITS];
      reg  [CODE_BITS-1:0] found_q1;  // the beat before picks it, as that fills a cycle
      always @(posedge clk) if (advance && valid_q1) found_q1 <= own[next_variable_q1*CODE_BITS +: CODE_BITS];
      wire allows;
      sensor_node_axil_allows #(.BITS(CODE_BITS)) u_allows (.found(found_q1), .code(code_q1), .allows(allows));
      wire ruled_out = |code_q1 && !allows;
      always @(posedge clk)
        if (advance) begin
          word_q1   <= tdata[lane*32 +: E+M];
          weight_q2 <= ruled_out ? {E+M{1'b0}} : word_q1;
        end

      // Stage 3: keep each target's best state. A carry chain fills a cycle, so a beat meets both the
      // leader and the beat before it, and learns afterwards which match counts. Those two are kept
      // with inverted weights, so that no inverter lies before a chain.
      (* ram_style = "distributed" *) reg [KEY_BITS-1:0] leaders [0:6];
      reg  [KEY_BITS-1:0] leader_q2, rival_q3;
      wire [KEY_BITS-1:0] rival = {weight_q2, ~rank_q2};
      wire beats_leader, beats_previous;
      sensor_node_axil_beats #(.STATE_BITS(STATE_BITS), .INVERTED(1)) u_leader (.rival(rival), .leader(leader_q2), .beats(beats_leader));
      sensor_node_axil_beats #(.STATE_BITS(STATE_BITS), .INVERTED(1)) u_previous (.rival(rival), .leader(rival_q3), .beats(beats_previous));
      reg  [1:0] beats_q3, counts_q3;  // for each match; a target's first beat has both bits, and wins
      wire wins = &counts_q3 || |(counts_q3 & beats_q3);
      wire previous_leads = wins && seat_q2 == seat_q3;
      always @(posedge clk) begin
        if (advance) begin
          leader_q2 <= wins && seat_q1 == seat_q3 ? rival_q3 : leaders[seat_q1];
          rival_q3  <= {~weight_q2, ~rank_q2};
          beats_q3  <= {beats_previous, beats_leader};
          counts_q3 <= {2{valid_q2 && weighs_q2}} & ({2{opens_q2}} | {previous_leads, !previous_leads});
        end
        if (wins) leaders[seat_q3] <= rival_q3;
      end

      // Stage 4: note it as the target's state.
      for (each = 0; each < TARGETS; each = each + 1) begin : g_target
        localparam NUMBER = each;
        reg [STATE_BITS-1:0] state_q4;
        always @(posedge clk)
          if (advance && wins && target_q3 == NUMBER[4:0]) state_q4 <= rival_q3[STATE_BITS-1:0];
        assign states[(lane*TARGETS+each)*STATE_BITS +: STATE_BITS] = state_q4;
      end
    end
  endgenerate

  wire unused_bits = &{tdata};
endmodule

// Whether a finding allows a state. Both are codes: 0 for unknown, else the state + 1.
module sensor_node_axil_allows #(
  parameter BITS = 2
) (
  input  wire [BITS-1:0] found,
  input  wire [BITS-1:0] code,
  output wire            allows
);
  assign allows = ~|found || found == code;
endmodule

// The rules of the decisions follow. An adapter applies them to the states' weights, beat by beat or all at once.
// A state's weight is its pd, or 0 if a finding rules it out: the posterior times val.

// The flags. With either of `impossible` and `error`, nothing else is raised.
module sensor_node_axil_verdict (
  input  wire no_state,
  input  wire faulty,
  input  wire weightless,
  output wire impossible,
  output wire error
);
  // The core may take a code that is no state for impossible evidence.
  assign error      = no_state || faulty;
  assign impossible = !no_state && weightless;
endmodule

// Whether a target takes one state before another: the heavier, and of equal ones the first.
// Each is {weight, state}. Words compare as whole numbers.
module sensor_node_axil_beats #(
  parameter STATE_BITS = 1,
  parameter INVERTED   = 0   // the leader's weight comes inverted, which leaves a bare carry chain
) (
  input  wire [24+STATE_BITS-1:0] rival,
  input  wire [24+STATE_BITS-1:0] leader,
  output wire beats
);
  localparam KEY_BITS = 24 + STATE_BITS;
  localparam [KEY_BITS-1:0] FIRST_WINS = {24'd0, {STATE_BITS{1'b1}}};
  wire [KEY_BITS-1:0] unused_sum;
  wire overflows;
  assign {overflows, unused_sum} = {1'b0, rival ^ FIRST_WINS} + {1'b0, leader};
  assign beats = INVERTED != 0 ? overflows : (rival ^ FIRST_WINS) > (leader ^ FIRST_WINS);
endmodule

`default_nettype wire
