// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The core sensor_node with a port for each variable, written by valpd: sensors in, decisions out.
// A state is its position in the network's file; sensor_node.vh has a constant for each.
// Handshake: a whole query, or a whole answer, moves on a rising edge with valid and ready high.
//            Answers come in order. No output depends on an input in the same cycle.
// Latency:   220 cycles for a query alone, from its handshake to its answer's, both counted.
// Reset:     synchronous, active high, needed once before the first query. Queries in flight are dropped.
// The modules after this one are its parts.
/* verilator lint_off DECLFILENAME */
module sensor_node_named #(
  parameter IMAGE_FOLDER = "."  // where the tool finds the .hex files
) (
  input  wire          clk,
  input  wire          rst,
  input  wire          in_valid,
  output wire          in_ready,
  input  wire          in_age,  /* "age" */
  input  wire          in_age_known,
  input  wire [1:0]    in_weather,  /* "weather" */
  input  wire          in_weather_known,
  input  wire          in_interference,  /* "interference" */
  input  wire          in_interference_known,
  input  wire          in_seal,  /* "seal" */
  input  wire          in_seal_known,
  input  wire          in_moisture,  /* "moisture" */
  input  wire          in_moisture_known,
  input  wire          in_battery,  /* "battery" */
  input  wire          in_battery_known,
  input  wire          in_regulator,  /* "regulator" */
  input  wire          in_regulator_known,
  input  wire          in_antenna,  /* "antenna" */
  input  wire          in_antenna_known,
  input  wire [1:0]    in_probe,  /* "probe" */
  input  wire          in_probe_known,
  input  wire          in_firmware,  /* "firmware" */
  input  wire          in_firmware_known,
  input  wire          in_supply,  /* "supply" */
  input  wire          in_supply_known,
  input  wire          in_link,  /* "link" */
  input  wire          in_link_known,
  input  wire          in_idle_voltage,  /* "idle_voltage" */
  input  wire          in_idle_voltage_known,
  input  wire [1:0]    in_resets,  /* "resets" */
  input  wire          in_resets_known,
  input  wire          in_humidity_alarm,  /* "humidity_alarm" */
  input  wire          in_humidity_alarm_known,
  input  wire          in_rssi,  /* "rssi" */
  input  wire          in_rssi_known,
  input  wire          in_noise_floor,  /* "noise_floor" */
  input  wire          in_noise_floor_known,
  input  wire [1:0]    in_packet_loss,  /* "packet_loss" */
  input  wire          in_packet_loss_known,
  input  wire [1:0]    in_readings,  /* "readings" */
  input  wire          in_readings_known,
  input  wire          in_self_test,  /* "self_test" */
  input  wire          in_self_test_known,
  output wire          out_valid,
  input  wire          out_ready,
  output wire          out_age,  /* "age" */
  output wire [1:0]    out_weather,  /* "weather" */
  output wire          out_interference,  /* "interference" */
  output wire          out_seal,  /* "seal" */
  output wire          out_moisture,  /* "moisture" */
  output wire          out_battery,  /* "battery" */
  output wire          out_regulator,  /* "regulator" */
  output wire          out_antenna,  /* "antenna" */
  output wire [1:0]    out_probe,  /* "probe" */
  output wire          out_firmware,  /* "firmware" */
  output wire          out_supply,  /* "supply" */
  output wire          out_link,  /* "link" */
  output wire          out_idle_voltage,  /* "idle_voltage" */
  output wire [1:0]    out_resets,  /* "resets" */
  output wire          out_humidity_alarm,  /* "humidity_alarm" */
  output wire          out_rssi,  /* "rssi" */
  output wire          out_noise_floor,  /* "noise_floor" */
  output wire [1:0]    out_packet_loss,  /* "packet_loss" */
  output wire [1:0]    out_readings,  /* "readings" */
  output wire          out_self_test,  /* "self_test" */
  output wire          out_impossible,
  output wire          out_error
);
  // 1. The front end: from the ports to findings.
  // Each finding as a code: 0 for unknown, else its state + 1.
  localparam FINDING_BITS = 40;
  wire [FINDING_BITS-1:0] findings;
  wire [19:0] no_state;
  assign findings[0 +: 2] = in_age_known ? {1'd0, in_age} + 2'd1 : 2'd0;
  assign no_state[0] = 1'b0;
  assign findings[2 +: 2] = in_weather_known ? in_weather + 2'd1 : 2'd0;
  assign no_state[1] = in_weather_known && in_weather >= 2'd3;
  assign findings[4 +: 2] = in_interference_known ? {1'd0, in_interference} + 2'd1 : 2'd0;
  assign no_state[2] = 1'b0;
  assign findings[6 +: 2] = in_seal_known ? {1'd0, in_seal} + 2'd1 : 2'd0;
  assign no_state[3] = 1'b0;
  assign findings[8 +: 2] = in_moisture_known ? {1'd0, in_moisture} + 2'd1 : 2'd0;
  assign no_state[4] = 1'b0;
  assign findings[10 +: 2] = in_battery_known ? {1'd0, in_battery} + 2'd1 : 2'd0;
  assign no_state[5] = 1'b0;
  assign findings[12 +: 2] = in_regulator_known ? {1'd0, in_regulator} + 2'd1 : 2'd0;
  assign no_state[6] = 1'b0;
  assign findings[14 +: 2] = in_antenna_known ? {1'd0, in_antenna} + 2'd1 : 2'd0;
  assign no_state[7] = 1'b0;
  assign findings[16 +: 2] = in_probe_known ? in_probe + 2'd1 : 2'd0;
  assign no_state[8] = in_probe_known && in_probe >= 2'd3;
  assign findings[18 +: 2] = in_firmware_known ? {1'd0, in_firmware} + 2'd1 : 2'd0;
  assign no_state[9] = 1'b0;
  assign findings[20 +: 2] = in_supply_known ? {1'd0, in_supply} + 2'd1 : 2'd0;
  assign no_state[10] = 1'b0;
  assign findings[22 +: 2] = in_link_known ? {1'd0, in_link} + 2'd1 : 2'd0;
  assign no_state[11] = 1'b0;
  assign findings[24 +: 2] = in_idle_voltage_known ? {1'd0, in_idle_voltage} + 2'd1 : 2'd0;
  assign no_state[12] = 1'b0;
  assign findings[26 +: 2] = in_resets_known ? in_resets + 2'd1 : 2'd0;
  assign no_state[13] = in_resets_known && in_resets >= 2'd3;
  assign findings[28 +: 2] = in_humidity_alarm_known ? {1'd0, in_humidity_alarm} + 2'd1 : 2'd0;
  assign no_state[14] = 1'b0;
  assign findings[30 +: 2] = in_rssi_known ? {1'd0, in_rssi} + 2'd1 : 2'd0;
  assign no_state[15] = 1'b0;
  assign findings[32 +: 2] = in_noise_floor_known ? {1'd0, in_noise_floor} + 2'd1 : 2'd0;
  assign no_state[16] = 1'b0;
  assign findings[34 +: 2] = in_packet_loss_known ? in_packet_loss + 2'd1 : 2'd0;
  assign no_state[17] = in_packet_loss_known && in_packet_loss >= 2'd3;
  assign findings[36 +: 2] = in_readings_known ? in_readings + 2'd1 : 2'd0;
  assign no_state[18] = in_readings_known && in_readings >= 2'd3;
  assign findings[38 +: 2] = in_self_test_known ? {1'd0, in_self_test} + 2'd1 : 2'd0;
  assign no_state[19] = 1'b0;

  // 2. The adapter: from findings, through the core, to these. It keeps both handshakes, and they hold with out_valid.
  wire answer_no_state;    // the query had a code that is no state
  wire answer_faulty;      // a number left its range
  wire answer_weightless;  // no state has any weight
  wire [0:0] answer_state_0;
  wire [1:0] answer_state_1;
  wire [0:0] answer_state_2;
  wire [0:0] answer_state_3;
  wire [0:0] answer_state_4;
  wire [0:0] answer_state_5;
  wire [0:0] answer_state_6;
  wire [0:0] answer_state_7;
  wire [1:0] answer_state_8;
  wire [0:0] answer_state_9;
  wire [0:0] answer_state_10;
  wire [0:0] answer_state_11;
  wire [0:0] answer_state_12;
  wire [1:0] answer_state_13;
  wire [0:0] answer_state_14;
  wire [0:0] answer_state_15;
  wire [0:0] answer_state_16;
  wire [1:0] answer_state_17;
  wire [1:0] answer_state_18;
  wire [0:0] answer_state_19;

  localparam LANES = 1, STATES_BITS = 40, ABOVE_BITS = 0;
  localparam ANSWER_BITS = STATES_BITS + ABOVE_BITS + 0 + 2;
  wire [LANES*FINDING_BITS-1:0] asked_findings, judged_findings;
  wire [LANES*32-1:0] evidence, results;
  wire [2*LANES:0] flags;
  wire [LANES*STATES_BITS-1:0] states;
  wire [LANES-1:0] impossible, faulty;
  wire [LANES*ANSWER_BITS-1:0] answers;
  wire [ANSWER_BITS-1:0] answer;
  wire ask_valid, ask_ready, asked, judged, done, taken;
  wire evidence_last, evidence_valid, evidence_ready, results_last, results_valid, results_ready;

  // The front end may fill its cycle, so these are joined in the next.
  reg [19:0] no_state_q;
  always @(posedge clk) if (in_ready) no_state_q <= no_state;

  sensor_node_named_batcher #(
    .LANES(LANES), .INTERLEAVE(1), .SLOTS(3), .FINDING_BITS(FINDING_BITS), .ANSWER_BITS(ANSWER_BITS)
  ) u_batcher (
    .clk(clk), .rst(rst),
    .in_valid(in_valid), .in_ready(in_ready), .in_findings(findings), .in_mark(|no_state_q),
    .ask_valid(ask_valid), .ask_ready(ask_ready), .asked_findings(asked_findings), .asked(asked),
    .judged_findings(judged_findings), .judged(judged), .done(done), .taken(taken), .answers(answers),
    .out_valid(out_valid), .out_ready(out_ready), .out_answer(answer), .out_mark(answer_no_state)
  );

  sensor_node_named_asker #(.LANES(LANES)) u_asker (
    .clk(clk), .rst(rst), .ask_valid(ask_valid), .ask_ready(ask_ready), .findings(asked_findings), .asked(asked),
    .tdata(evidence), .tlast(evidence_last), .tvalid(evidence_valid), .tready(evidence_ready)
  );

  sensor_node #(.IMAGE_FOLDER(IMAGE_FOLDER)) u_core (
    .clk(clk), .rst(rst),
    .s_axis_tdata(evidence), .s_axis_tuser(1'b0), .s_axis_tlast(evidence_last),
    .s_axis_tvalid(evidence_valid), .s_axis_tready(evidence_ready),
    .m_axis_tdata(results), .m_axis_tuser(flags), .m_axis_tlast(results_last),
    .m_axis_tvalid(results_valid), .m_axis_tready(results_ready)
  );

  sensor_node_named_judge #(.LANES(LANES)) u_judge (
    .clk(clk), .rst(rst), .tdata(results), .tuser(flags), .tlast(results_last),
    .tvalid(results_valid), .tready(results_ready), .findings(judged_findings), .judged(judged),
    .states(states), .impossible(impossible), .faulty(faulty), .done(done), .taken(taken)
  );

  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      assign answers[lane*ANSWER_BITS +: ANSWER_BITS] = {
        faulty[lane], impossible[lane], states[lane*STATES_BITS +: STATES_BITS]
      };
    end
  endgenerate

  assign answer_faulty     = answer[ANSWER_BITS-1];
  assign answer_weightless = answer[ANSWER_BITS-2];
  assign answer_state_0 = answer[0 +: 1];
  assign answer_state_1 = answer[2 +: 2];
  assign answer_state_2 = answer[4 +: 1];
  assign answer_state_3 = answer[6 +: 1];
  assign answer_state_4 = answer[8 +: 1];
  assign answer_state_5 = answer[10 +: 1];
  assign answer_state_6 = answer[12 +: 1];
  assign answer_state_7 = answer[14 +: 1];
  assign answer_state_8 = answer[16 +: 2];
  assign answer_state_9 = answer[18 +: 1];
  assign answer_state_10 = answer[20 +: 1];
  assign answer_state_11 = answer[22 +: 1];
  assign answer_state_12 = answer[24 +: 1];
  assign answer_state_13 = answer[26 +: 2];
  assign answer_state_14 = answer[28 +: 1];
  assign answer_state_15 = answer[30 +: 1];
  assign answer_state_16 = answer[32 +: 1];
  assign answer_state_17 = answer[34 +: 2];
  assign answer_state_18 = answer[36 +: 2];
  assign answer_state_19 = answer[38 +: 1];
  wire unused_bits = &answer;

  // 3. The decisions: from those to the ports.
  sensor_node_named_verdict u_verdict (
    .no_state(answer_no_state), .faulty(answer_faulty), .weightless(answer_weightless),
    .impossible(out_impossible), .error(out_error)
  );
  assign out_age = answer_state_0;
  assign out_weather = answer_state_1;
  assign out_interference = answer_state_2;
  assign out_seal = answer_state_3;
  assign out_moisture = answer_state_4;
  assign out_battery = answer_state_5;
  assign out_regulator = answer_state_6;
  assign out_antenna = answer_state_7;
  assign out_probe = answer_state_8;
  assign out_firmware = answer_state_9;
  assign out_supply = answer_state_10;
  assign out_link = answer_state_11;
  assign out_idle_voltage = answer_state_12;
  assign out_resets = answer_state_13;
  assign out_humidity_alarm = answer_state_14;
  assign out_rssi = answer_state_15;
  assign out_noise_floor = answer_state_16;
  assign out_packet_loss = answer_state_17;
  assign out_readings = answer_state_18;
  assign out_self_test = answer_state_19;
endmodule

// Gathers queries into packets of up to LANES, keeps each packet's findings while the core works on
// it, and hands its answers out one by one.
// A packet leaves when it is full, or when no query comes and the core has a turn free. So a query
// alone waits for no other, and a busy core gets full packets.
// Handshake: a query or an answer moves on a rising edge with valid and ready high. in_ready and
//            out_valid come from registers.
// Rate:      a query a cycle in; out, one idle cycle follows each packet.
module sensor_node_named_batcher #(
  parameter LANES        = 1,
  parameter INTERLEAVE   = 1,
  parameter SLOTS        = 3,  // the packets that it can hold
  parameter FINDING_BITS = 2,
  parameter ANSWER_BITS  = 1
) (
  input  wire                          clk,
  input  wire                          rst,
  input  wire                          in_valid,
  output wire                          in_ready,
  input  wire [FINDING_BITS-1:0]       in_findings,
  input  wire                          in_mark,  // comes a cycle after its query, and back with the answer
  output wire                          ask_valid,
  input  wire                          ask_ready,
  output wire [LANES*FINDING_BITS-1:0] asked_findings,
  input  wire                          asked,
  output wire [LANES*FINDING_BITS-1:0] judged_findings,
  input  wire                          judged,
  input  wire                          done,
  output wire                          taken,
  input  wire [LANES*ANSWER_BITS-1:0]  answers,
  output reg                           out_valid,
  input  wire                          out_ready,
  output wire [ANSWER_BITS-1:0]        out_answer,
  output wire                          out_mark
);
  localparam SLOT_BITS = $clog2(SLOTS), USED_BITS = $clog2(SLOTS + 1), LANE_BITS = $clog2(LANES + 1);
  localparam LAST_SLOT = SLOTS - 1, LAST_LANE = LANES - 1;
  localparam [LANE_BITS-1:0] ONE_QUERY = 1;

  function [SLOT_BITS-1:0] after(input [SLOT_BITS-1:0] slot);
    after = slot == LAST_SLOT[SLOT_BITS-1:0] ? {SLOT_BITS{1'b0}} : slot + 1'b1;
  endfunction

  // The slots form a ring, through which four places follow each other.
  reg [SLOT_BITS-1:0] gather_q, ask_q, judge_q, answer_q;
  reg [SLOT_BITS-1:0] mark_q;    // gather_q, a cycle later
  reg [USED_BITS-1:0] used_q;    // packets that are closed and not yet answered
  reg [USED_BITS-1:0] unsent_q;  // those of them whose last beat has not started
  reg [LANE_BITS-1:0] filled_q;  // queries in the packet that is being gathered
  reg [LANE_BITS-1:0] left_q;    // answers that wait to leave
  (* ram_style = "logic" *) reg [LANE_BITS-1:0] counts [0:SLOTS-1];

  assign in_ready  = used_q != SLOTS[USED_BITS-1:0];
  assign ask_valid = |unsent_q;
  assign taken     = !out_valid;

  wire accepts = in_valid && in_ready;
  wire closes  = accepts ? filled_q == LAST_LANE[LANE_BITS-1:0]
                         : |filled_q && used_q < INTERLEAVE[USED_BITS-1:0];
  wire sends   = ask_valid && ask_ready;
  wire loads   = done && taken;
  wire leaves  = out_valid && out_ready;
  wire [LANE_BITS-1:0] filled = accepts ? filled_q + 1'b1 : filled_q;

  always @(posedge clk) begin
    mark_q   <= gather_q;
    filled_q <= closes ? {LANE_BITS{1'b0}} : filled;
    if (closes) {counts[gather_q], gather_q} <= {filled, after(gather_q)};
    if (asked) ask_q <= after(ask_q);
    if (judged) judge_q <= after(judge_q);
    if (closes != loads) used_q <= closes ? used_q + 1'b1 : used_q - 1'b1;
    if (closes != sends) unsent_q <= closes ? unsent_q + 1'b1 : unsent_q - 1'b1;
    if (loads) {out_valid, left_q, answer_q} <= {1'b1, counts[answer_q], after(answer_q)};
    if (leaves) {out_valid, left_q} <= {left_q != ONE_QUERY, left_q - 1'b1};
    if (rst) begin
      {gather_q, ask_q, judge_q, answer_q} <= {4*SLOT_BITS{1'b0}};
      {used_q, unsent_q, filled_q, out_valid} <= {2*USED_BITS+LANE_BITS+1{1'b0}};
    end
  end

  // The answers leave through lane 0, and the others move down.
  wire [(LANES+1)*(ANSWER_BITS+1)-1:0] waiting;
  assign waiting[LANES*(ANSWER_BITS+1) +: ANSWER_BITS+1] = {ANSWER_BITS+1{1'b0}};
  assign {out_mark, out_answer} = waiting[ANSWER_BITS:0];

  genvar lane;
  generate
    for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
      localparam NUMBER = lane;
      (* ram_style = "distributed" *) reg [FINDING_BITS-1:0] findings [0:SLOTS-1];
      (* ram_style = "logic" *) reg marks [0:SLOTS-1];
      reg [ANSWER_BITS:0] waiting_q;
      reg filled_q1;
      wire fills = accepts && filled_q == NUMBER[LANE_BITS-1:0];
      always @(posedge clk) begin
        filled_q1 <= fills;
        if (fills) findings[gather_q] <= in_findings;
        if (filled_q1) marks[mark_q] <= in_mark;
        if (loads) waiting_q <= {marks[answer_q], answers[lane*ANSWER_BITS +: ANSWER_BITS]};
        else if (leaves && lane < LAST_LANE) waiting_q <= waiting[(lane+1)*(ANSWER_BITS+1) +: ANSWER_BITS+1];
      end
      assign waiting[lane*(ANSWER_BITS+1) +: ANSWER_BITS+1]     = waiting_q;
      assign asked_findings[lane*FINDING_BITS +: FINDING_BITS]  = findings[ask_q];
      assign judged_findings[lane*FINDING_BITS +: FINDING_BITS] = findings[judge_q];
    end
  endgenerate
endmodule

// Turns findings into an evidence packet: a beat is 1 where a lane's finding allows the beat's state.
// Findings:  a code for each observable variable, the first lowest: 0 for unknown, else its state + 1.
// Handshake: a packet starts while ask_valid is high, and ask_ready marks the start of its last beat.
//            Its findings must stay from the next cycle until `asked`. The stream is AXI4-Stream.
// Latency:   2 cycles to the first beat. Rate: a beat a cycle, with no gap between packets.
module sensor_node_named_asker #(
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
      sensor_node_named_allows #(.BITS(CODE_BITS)) u_allows (.found(found_q2), .code(code_q2), .allows(allows));
      assign tdata[lane*32 +: 32] = {32{|code_q2 && allows}} & ONE;
    end
  endgenerate
endmodule

// Applies the rules of the decisions to a result packet, beat by beat and in any order of the beats.
// Handshake: the stream is AXI4-Stream. The decisions and flags hold while done is high, until a
//            rising edge with `taken` high. tready depends on `taken` in the same cycle.
// Latency:   4 cycles from the last beat to done. Rate: a beat a cycle.
module sensor_node_named_judge #(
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
      sensor_node_named_allows #(.BITS(CODE_BITS)) u_allows (.found(found_q1), .code(code_q1), .allows(allows));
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
      sensor_node_named_beats #(.STATE_BITS(STATE_BITS), .INVERTED(1)) u_leader (.rival(rival), .leader(leader_q2), .beats(beats_leader));
      sensor_node_named_beats #(.STATE_BITS(STATE_BITS), .INVERTED(1)) u_previous (.rival(rival), .leader(rival_q3), .beats(beats_previous));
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
module sensor_node_named_allows #(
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
module sensor_node_named_verdict (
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
module sensor_node_named_beats #(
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
