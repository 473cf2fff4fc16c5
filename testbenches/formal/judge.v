// The judge decides once for each packet, and holds its decisions until they are taken, for any
// packets. This one has posteriors and an alarm; named.v has one without posteriors.
module judge_proof (
  input  wire        clk, rst, tlast, tvalid, taken,
  input  wire [63:0] tdata,
  input  wire [4:0]  tuser,
  input  wire [7:0]  findings,
  output wire        covered
);
  wire [3:0] states;
  wire [1:0] above, impossible, faulty;
  wire       tready, judged, posterior_valid, done;
  valpd_named_judge #(.LANES(2)) dut (
    .clk(clk), .rst(rst), .tdata(tdata), .tuser(tuser), .tlast(tlast), .tvalid(tvalid), .tready(tready),
    .findings(findings), .judged(judged), .posterior_valid(posterior_valid), .above(above),
    .states(states), .impossible(impossible), .faulty(faulty), .done(done), .taken(taken)
  );

  (* hierconn *) wire \dut.valid_q1 , \dut.valid_q2 , \dut.valid_q3 , \dut.last_q1 , \dut.last_q2 , \dut.last_q3 ;
  wire [9:0] decisions = {states, above, impossible, faulty};
  wire       holds     = done && !taken;

  reg       started = 1'b0;
  reg [2:0] owed, released;  // decisions not yet taken, since the last beat and since `judged`
  reg [9:0] past_decisions;
  reg       was_reset, held;
  reg [1:0] seen = 2'd0;
  always @(posedge clk) begin
    started  <= 1'b1;
    owed     <= rst ? 3'd0 : owed + (tvalid && tready && tlast) - (done && taken);
    released <= rst ? 3'd0 : released + judged - (done && taken);
    {was_reset, held, past_decisions} <= {rst, !rst && holds, decisions};
    if (started) seen <= seen | {held && taken, owed == 4};
  end
  assign covered = &seen;

  always @* begin
    if (!started) assume(rst);
    if (started) begin
      if (was_reset) assert(!done);
      if (held) assert(done && decisions == past_decisions);
      // The next packet's posteriors would overwrite those that wait. Nothing else stops the stream.
      if (holds) assert(!posterior_valid);
      else assert(tready);
      // Every packet that has ended is in one of the stages, and nothing else is.
      assert(released == done + (\dut.valid_q3 && \dut.last_q3 ) + (\dut.valid_q2 && \dut.last_q2 ));
      assert(owed == released + (\dut.valid_q1 && \dut.last_q1 ));
    end
  end
endmodule
