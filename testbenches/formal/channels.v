// A filter's channel never has two steps under way, no packet takes a bank twice, a number that is no
// channel keeps nothing, and a step holds until it moves, its mark a cycle longer. It assumes that only
// steps under way are done, and that in_no_state holds with its sample.
module channels_proof (
  input  wire       clk, rst, in_valid, in_no_state, in_restart, step_ready, closes, done, done_weightless,
  input  wire [1:0] in_findings, in_channel,
  input  wire [3:0] done_mark,
  output wire       covered
);
  wire       in_ready, step_valid, starts, keeps, row, silent, invalid;
  wire [1:0] findings, bank, channel;
  valpd_named_channels dut (
    .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .in_findings(in_findings),
    .in_no_state(in_no_state), .in_restart(in_restart), .in_channel(in_channel),
    .step_valid(step_valid), .step_ready(step_ready), .step_findings(findings),
    .step_tag({starts, keeps, bank, row}), .step_mark({silent, invalid, channel}), .closes(closes),
    .done(done), .done_mark(done_mark), .done_weightless(done_weightless)
  );

  (* hierconn *) wire [3:0] \dut.busy , \dut.begun , \dut.owing , \dut.taken_q ;
  (* hierconn *) wire       \dut.restart_q ;
  wire [10:0] step = {findings, starts, keeps, bank, row, silent, invalid, channel};
  wire moves = step_valid && step_ready;

  reg        started = 1'b0, seen = 1'b0, was_stalled, was_offered, was_ready, past_no_state;
  reg [3:0]  under_way, banks;
  reg [10:0] past_step;
  always @(posedge clk) begin
    started     <= 1'b1;
    under_way   <= rst ? 4'd0 : under_way & ~(4'(done) << done_mark[1:0]) | 4'(moves && keeps) << channel;
    banks       <= rst || closes ? 4'd0 : banks | 4'(moves && keeps) << bank;
    was_stalled <= !rst && step_valid && !step_ready;
    {was_offered, was_ready, past_no_state, past_step} <= {!rst && step_valid, in_ready, in_no_state, step};
    if (started && moves && silent) seen <= 1'b1;
  end
  assign covered = seen;

  always @* begin
    if (!started) assume(rst);
    if (done) assume(under_way[done_mark[1:0]] || &done_mark[1:0]);
    if (started) begin
      if (!was_ready) assume(in_no_state == past_no_state);
      if (was_stalled) assert(step_valid && step == past_step);
      if (was_offered) assert({silent, invalid, channel} == past_step[3:0]);
      if (step_valid) assert(!under_way[channel] && !(keeps && banks[bank]) && keeps == (channel < 3));
      if (step_valid && (silent || invalid)) assert(findings == 0);
      // For the induction.
      assert(under_way == \dut.busy && banks == \dut.taken_q );
      if (step_valid) begin
        assert(!in_ready && !was_ready && invalid == (in_no_state || !keeps));
        assert(silent == (\dut.owing [channel] && !\dut.restart_q ));
        assert(starts == (\dut.restart_q || !\dut.begun [channel]));
      end
    end
  end
endmodule
