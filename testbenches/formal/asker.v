// The asker keeps the rules of AXI4-Stream, and sends one whole packet for each that it is asked for,
// whatever its inputs do.
module asker_proof (
  input  wire       clk, rst, ask_valid, tready,
  input  wire [7:0] findings,
  output wire       covered
);
  localparam BEATS = 4;
  wire [63:0] tdata;
  wire        ask_ready, asked, tlast, tvalid;
  valpd_named_asker #(.LANES(2)) dut (
    .clk(clk), .rst(rst), .ask_valid(ask_valid), .ask_ready(ask_ready), .findings(findings), .asked(asked),
    .tdata(tdata), .tlast(tlast), .tvalid(tvalid), .tready(tready)
  );

  (* hierconn *) wire [1:0] \dut.beat_q ;
  (* hierconn *) wire       \dut.valid_q1 , \dut.last_q1 ;
  wire moves = tvalid && tready;

  reg        started = 1'b0;
  reg [1:0]  beats;               // of the packet that is leaving
  reg [1:0]  promised, released;  // packets not yet ended, since ask_ready and since `asked`
  reg [64:0] past_beat;
  reg        was_reset, was_stalled;
  reg [1:0]  seen = 2'd0;
  always @(posedge clk) begin
    started     <= 1'b1;
    beats       <= rst ? 2'd0 : beats + moves;
    promised    <= rst ? 2'd0 : promised + (ask_valid && ask_ready) - (moves && tlast);
    released    <= rst ? 2'd0 : released + asked - (moves && tlast);
    past_beat   <= {tlast, tdata};
    was_reset   <= rst;
    was_stalled <= !rst && tvalid && !tready;
    if (started) seen <= seen | {was_stalled && |tdata, moves && tlast};
  end
  assign covered = &seen;

  always @* begin
    if (!started) assume(rst);
    if (started) begin
      if (was_reset) assert(!tvalid);
      if (was_stalled) assert(tvalid && {tlast, tdata} == past_beat);
      if (tvalid) assert(tlast == (beats == BEATS - 1));
      // Each packet is asked for once, and lets go of its findings once, as its last beat is made.
      assert(released == (tvalid && tlast));
      assert(promised == released + (\dut.valid_q1 && \dut.last_q1 ));
      // For the induction.
      assert(\dut.beat_q == 2'(beats + tvalid + \dut.valid_q1 ));
      if (\dut.valid_q1 ) assert(\dut.last_q1 == (\dut.beat_q == 0));
    end
  end
endmodule
