// The named ports, with the batcher, the asker and the judge together, for any user. The test cuts
// the core out, and this assumes of it only that no more replies end than packets have.
module named_proof (
  input  wire       clk, rst, in_valid, out_ready,
  input  wire [3:0] query,
  output wire       covered
);
  localparam LANES = 2, SLOTS = 3;
  wire [1:0] states;
  wire       in_ready, out_valid, alarm, impossible, error;
  valpd_named dut (
    .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready),
    .in_A(query[0]), .in_A_known(query[1]), .in_B(query[2]), .in_B_known(query[3]),
    .out_valid(out_valid), .out_ready(out_ready), .out_A(states[0]), .out_B(states[1]),
    .out_alarm(alarm), .out_impossible(impossible), .out_error(error)
  );

  (* hierconn *) wire
    \dut.evidence_valid , \dut.evidence_ready , \dut.evidence_last ,
    \dut.results_valid , \dut.results_ready , \dut.results_last , \dut.done , \dut.taken ,
    \dut.u_asker.valid_q1 , \dut.u_asker.last_q1 , \dut.u_judge.valid_q1 , \dut.u_judge.last_q1 ,
    \dut.u_judge.valid_q2 , \dut.u_judge.last_q2 , \dut.u_judge.valid_q3 , \dut.u_judge.last_q3 ;
  (* hierconn *) wire [1:0]
    \dut.u_batcher.gather_q , \dut.u_batcher.ask_q , \dut.u_batcher.judge_q , \dut.u_batcher.answer_q ,
    \dut.u_batcher.used_q , \dut.u_batcher.unsent_q , \dut.u_batcher.filled_q , \dut.u_batcher.left_q ,
    \dut.u_batcher.counts[0] , \dut.u_batcher.counts[1] , \dut.u_batcher.counts[2] ;
  (* hierconn *) wire [9:0] \dut.u_batcher.answers ;
  wire [1:0]  used   = \dut.u_batcher.used_q , filled = \dut.u_batcher.filled_q ;
  wire [1:0]  oldest = \dut.u_batcher.answer_q , left = \dut.u_batcher.left_q ;
  wire [5:0]  counts = {\dut.u_batcher.counts[2] , \dut.u_batcher.counts[1] , \dut.u_batcher.counts[0] };
  wire [4:0]  answer = {states, alarm, impossible, error};
  wire        accepts     = in_valid && in_ready;
  wire        packet_ends = \dut.evidence_valid && \dut.evidence_last ;
  wire        reply_ends  = \dut.results_valid && \dut.results_last ;

  reg        started = 1'b0;
  reg [3:0]  pending;  // queries without an answer
  reg [1:0]  in_core;  // packets
  reg [4:0]  past_answer;
  reg [9:0]  past_decisions;
  reg        was_reset, was_stalled, was_held, was_decided, was_alone;
  reg [2:0]  seen = 3'd0;
  always @(posedge clk) begin
    started     <= 1'b1;
    pending     <= rst ? 4'd0 : pending + accepts - (out_valid && out_ready);
    in_core     <= rst ? 2'd0 : in_core + (packet_ends && \dut.evidence_ready ) - (reply_ends && \dut.results_ready );
    was_stalled <= !rst && out_valid && !out_ready;
    was_held    <= !rst && \dut.done && !\dut.taken ;
    was_decided <= !rst && \dut.done ;
    was_alone   <= !rst && filled != 0 && used == 0;
    {was_reset, past_answer, past_decisions} <= {rst, answer, \dut.u_batcher.answers };
    // Every slot is used, and an answer waits and then leaves.
    if (started) seen <= seen | {!in_ready, was_stalled, out_valid && out_ready};
  end
  assign covered = &seen;

  // The packets that have come at least so far, by where their last beats are.
  wire [3:0] judged = \dut.done + (\dut.u_judge.valid_q3 && \dut.u_judge.last_q3 )
                                + (\dut.u_judge.valid_q2 && \dut.u_judge.last_q2 );
  wire [3:0] asked  = judged + (\dut.u_judge.valid_q1 && \dut.u_judge.last_q1 ) + in_core + packet_ends;
  wire [3:0] closed = asked + (\dut.u_asker.valid_q1 && \dut.u_asker.last_q1 ) + \dut.u_batcher.unsent_q ;

  // The slot that lies so many after the oldest.
  function [1:0] slot(input [1:0] first, input [1:0] steps);
    slot = {1'b0, first} + steps >= SLOTS ? first + steps - 2'd3 : first + steps;
  endfunction

  reg [3:0] stored;  // queries in the slots that are used
  reg [1:0] count;
  integer   age;
  always @* begin
    stored = 0;
    for (age = 0; age < SLOTS; age = age + 1) begin
      count = age < used ? counts >> {slot(oldest, age), 1'b0} : 2'd0;
      if (started && age < used) assert(count != 0 && count <= LANES);
      stored = stored + count;
    end

    if (!started) assume(rst);
    if (started) begin
      if (reply_ends) assume(in_core != 0);

      // An answer holds until it moves, and never waits for out_ready.
      if (was_reset) assert(!out_valid && in_ready);
      if (was_stalled) assert(out_valid && answer == past_answer);
      if (was_held) assert(\dut.done && \dut.u_batcher.answers == past_decisions);
      if (was_decided) assert(out_valid || \dut.done );
      if (out_valid && (impossible || error)) assert(!alarm);
      // No answer comes without a query, and each query is in exactly one place.
      if (out_valid) assert(pending != 0 && left != 0 && left <= LANES);
      assert(pending == filled + stored + (out_valid ? left : 2'd0));
      // A query alone waits for no other.
      if (was_alone) assert(used != 0);
      // No slot that is in use is written, and the asker and the judge read their own packets' slots.
      assert(closed == used && filled < LANES);
      if (accepts || filled != 0) assert(used < SLOTS);
      assert(oldest < SLOTS && \dut.u_batcher.gather_q == slot(oldest, used));
      assert(\dut.u_batcher.ask_q == slot(oldest, asked) && \dut.u_batcher.judge_q == slot(oldest, judged));
    end
  end
endmodule
