// The self-test. While the core is idle it runs the program on made-up evidence, and each lane holds a
// signature of its results against the known one. Two runs take turns: one with a likelihood in every
// beat, and one with 1, 1, 1, 0 and so on. Then it rests for REST cycles.
// It uses neither port's queue, and stops in the cycle that a beat or a load comes. So nothing shows at the ports.
// A load changes the results. The test then waits for a query, which shows that the change is whole, and learns them anew.
module valpd_tester #(
  parameter INTERLEAVE = 1,
  parameter WRITE      = 9,  // the cycles from s0 to w0
  parameter REST       = 1024,
  parameter IMAGE      = ""
) (
  input  wire        clk,
  input  wire        rst,
  input  wire        running,  // for a query
  input  wire        empty,
  input  wire        arrived,
{% if machine.writable %}
  input  wire        loads,
  input  wire [15:0] signature_s5,
{% endif %}
  output reg         testing_q,
  output wire        halt,     // drops the steps that are on their way
  input  wire        takes_f1,
  input  wire        emits_f1,
  input  wire        ends_answer_f1,
  input  wire        issue_s0,
  output wire        ends_s0,
  output wire        take_w2,
  output wire        zero_w2,
  output reg         is_hard_q,  // the second of the two runs
  output reg         clear_q,
  output wire        sign_s2,
  output wire [15:0] known,
  input  wire        differs_s5,
  output wire        failed
);
  localparam ANSWER_BITS = $clog2(INTERLEAVE + 1), LAST_ANSWER = INTERLEAVE - 1;

  (* mem2reg *) reg [15:0] known_q [0:1];
  initial if (IMAGE != "") $readmemh({IMAGE, "signatures.hex"}, known_q);
  assign known = known_q[is_hard_q];

  reg [3:0]             quiet_q;  // a run's last steps take some cycles to leave
  reg [ANSWER_BITS-1:0] answers_q;
  reg [1:0]             beats_q;
  reg                   due_q, halt_q, takes_s0, emits_s0, ends_answer_s0;
  initial {testing_q, halt_q} = 0;

  wire drops = rst || halt;
  wire ended_s5, rested;
  wire judges = ended_s5 && !drops;
{% if machine.writable %}
  reg [1:0] knows_q;
  reg       loaded_q, paused_q;
  initial {knows_q, loaded_q, paused_q} = 4'b11_00;
  always @(posedge clk) begin
    loaded_q <= loads;
    if (running) paused_q <= 1'b0;
    if (judges && !knows_q[is_hard_q]) {known_q[is_hard_q], knows_q[is_hard_q]} <= {signature_s5, 1'b1};
    if (loaded_q) {knows_q, paused_q} <= 3'b00_1;
  end
  wire idle   = !running && empty && !paused_q;
  wire yields = arrived || loaded_q;
  assign halt   = halt_q || loaded_q;
  assign failed = judges && differs_s5 && knows_q[is_hard_q];
{% else %}
  wire idle   = !running && empty;
  wire yields = arrived;
  assign halt   = halt_q;
  assign failed = judges && differs_s5;
{% endif %}

  wire starts = idle && quiet_q[3] && due_q && !testing_q;
  wire rests  = judges && is_hard_q;
  assign ends_s0 = ends_answer_s0 && (INTERLEAVE == 1 || answers_q == LAST_ANSWER[ANSWER_BITS-1:0]);
  assign zero_w2 = is_hard_q && &beats_q;
  always @(posedge clk) begin
    quiet_q   <= idle && !testing_q && !rst ? quiet_q + {3'd0, !quiet_q[3]} : 4'd0;
    testing_q <= !rst && !yields && (starts || (testing_q && !(issue_s0 && ends_s0)));
    halt_q    <= testing_q && yields;
    clear_q   <= starts;
    {takes_s0, emits_s0, ends_answer_s0} <= testing_q ? {takes_f1, emits_f1, ends_answer_f1} : 3'd0;
    if (issue_s0 && ends_answer_s0) answers_q <= answers_q + 1'b1;
    if (take_w2) beats_q <= beats_q + 1'b1;
    if (clear_q) {answers_q, beats_q} <= {ANSWER_BITS+2{1'b0}};
    if (judges) is_hard_q <= !is_hard_q;
    if (rests || rested) due_q <= !rests;
    if (rst) {is_hard_q, due_q} <= 2'b01;
  end

  valpd_timer #(.CYCLES(REST)) u_rest (.clk(clk), .restart(due_q), .expired(rested));
  valpd_delay #(.CYCLES(WRITE - 2)) u_take (.clk(clk), .rst(drops), .word(issue_s0 && takes_s0), .delayed(take_w2));
  valpd_delay #(.CYCLES(2)) u_sign (.clk(clk), .rst(drops), .word(issue_s0 && emits_s0), .delayed(sign_s2));
  valpd_delay #(.CYCLES(5)) u_ended (.clk(clk), .rst(drops), .word(issue_s0 && ends_s0), .delayed(ended_s5));
endmodule
