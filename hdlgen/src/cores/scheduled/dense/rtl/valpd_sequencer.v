// Steps through the program, which answers a batch of up to INTERLEAVE packets.
//
// A step that lacks its input beat, or room for its output, is fetched again. That costs exactly
// eight idle cycles, two turns of the adders, so the datapath needs no stall signal.
// A packet that is not there when its turn comes closes the batch. The program starts over as
// soon as every packet that it took is answered. Its last steps may hold the start of the next
// batch; if they took a packet, it goes on from loop_step, likewise after eight idle cycles.
module valpd_sequencer #(
  parameter ADDRESS_BITS = 9,
  parameter INTERLEAVE   = 1,
  parameter QUEUE_BITS   = 4,
  parameter FETCH_CYCLES = 4   // from address_q to its step's s0: 4 or 5
) (
  input  wire                    clk,
  input  wire                    rst,
  output reg  [ADDRESS_BITS-1:0] address_q,
  input  wire [ADDRESS_BITS-1:0] loop_step,
  input  wire                    arrived,
  input  wire                    room,
{% if fetches %}
  input  wire                    has_step,  // else the step at s0 has not come from the memory yet
{% endif %}
{% if tests %}
  input  wire                    testing,   // the self-test runs the program, and its steps wait for nothing
  input  wire                    test_ends_s0,
  input  wire                    halt,
{% endif %}
  input  wire                    wants_beat_s0,
  input  wire                    opens_packet_s0,
  input  wire                    emits_s0,
  input  wire                    ends_answer_s0,
  output wire                    issue_s0,
  output wire                    take_s0,
  output reg                     running_q
);
  localparam PENDING_BITS = $clog2(INTERLEAVE + 1);
  localparam [PENDING_BITS-1:0] ONE_PACKET = 1;
  localparam [QUEUE_BITS:0] ONE_BEAT = 1;
  localparam [ADDRESS_BITS-1:0] REWIND = 7;
  localparam REPLAY_CYCLES = 7 - FETCH_CYCLES;
  localparam LAST_OF_BATCH = INTERLEAVE - 1;

  reg [QUEUE_BITS:0]      waiting_q;    // beats that no step has claimed yet
  reg                     has_beat_q;   // waiting_q is not 0; a register, since a stall depends on it
  reg [PENDING_BITS-1:0]  pending_q;    // packets that are open and not yet answered
  reg [PENDING_BITS-1:0]  answers_q;    // answers since the start or the last jump
  reg [FETCH_CYCLES-2:0]  fetched_q;    // which of the steps on their way from the memory are real
  reg                     valid_s0;     // the step at s0 is real, and none of a stall's idle cycles
  reg [REPLAY_CYCLES-1:0] replay_q;     // a stall moves up this line, and then the address rewinds
  reg                     finished_q;   // the program stopped in the last cycle
  reg                     closed_q;     // a packet missed its turn, so this batch takes no more beats
  reg                     past_end_s0;  // s0 is beyond the batch's last answer, and the next batch has begun
  reg [REPLAY_CYCLES-1:0] jump_q;       // the stall that this causes sends the address to loop_step

  initial {running_q, fetched_q, valid_s0, past_end_s0, pending_q, waiting_q, has_beat_q} = 0;

  // A step that opens a packet never waits: without its beat it closes the batch.
  wire needs_beat = wants_beat_s0 && !closed_q;
  wire starved    = needs_beat && !opens_packet_s0 && !has_beat_q;
  wire stall      = valid_s0 && (past_end_s0 || starved || (emits_s0 && !room)@{" || !has_step" if fetches else ""});
  assign issue_s0 = valid_s0 && !stall;
  assign take_s0  = issue_s0 && needs_beat && has_beat_q;

  // The program stops with the answer that leaves no packet open.
  wire opened   = take_s0 && opens_packet_s0;
  wire answered = issue_s0 && ends_answer_s0;
  wire finish   = answered && !opened && pending_q == ONE_PACKET;
  wire at_end   = answers_q == LAST_OF_BATCH[PENDING_BITS-1:0];

  // A stall or the end voids the steps that are on their way: the next at once, the rest a cycle later.
  wire voided = replay_q[0] || finished_q@{" || halt" if tests else ""};
{% if tests %}
  wire runs   = running_q || testing;
  wire stops  = finish || (testing && valid_s0 && test_ends_s0);
{% endif %}
{% set runs, stops = ("runs", "stops") if tests else ("running_q", "finish") %}

  always @(posedge clk) begin
    // The address is seven steps beyond a stalled one by the time that it rewinds.
    if (!@{runs}) address_q <= {ADDRESS_BITS{1'b0}};
    else if (jump_q[REPLAY_CYCLES-1]) address_q <= loop_step;
    else address_q <= replay_q[REPLAY_CYCLES-1] ? address_q - REWIND : address_q + 1'b1;
    if (!running_q || past_end_s0) answers_q <= {PENDING_BITS{1'b0}};
    else if (answered) answers_q <= answers_q + 1'b1;
    past_end_s0 <= INTERLEAVE > 1 && answered && at_end && !finish && !rst;
    jump_q      <= {jump_q[REPLAY_CYCLES-2:0], past_end_s0};
    replay_q    <= {replay_q[REPLAY_CYCLES-2:0], stall};
    finished_q  <= @{stops};

    running_q <= !finish && (running_q || has_beat_q);
    fetched_q <= voided ? {FETCH_CYCLES-1{1'b0}} : {fetched_q[FETCH_CYCLES-3:0], @{runs} && !(|replay_q)};
    valid_s0  <= fetched_q[FETCH_CYCLES-2] && !voided && !stall && !@{stops};
    closed_q  <= running_q && (closed_q || (issue_s0 && opens_packet_s0 && !has_beat_q));
    if (opened != answered) pending_q <= opened ? pending_q + 1'b1 : pending_q - 1'b1;
    if (arrived != take_s0) begin
      waiting_q  <= arrived ? waiting_q + 1'b1 : waiting_q - 1'b1;
      has_beat_q <= arrived || waiting_q != ONE_BEAT;
    end
    if (rst) begin
      {running_q, fetched_q, valid_s0, has_beat_q} <= {FETCH_CYCLES+2{1'b0}};
      {pending_q, waiting_q} <= {PENDING_BITS+QUEUE_BITS+1{1'b0}};
      {jump_q, replay_q}     <= {2*REPLAY_CYCLES{1'b0}};
    end
  end
endmodule
