// The AXI4-Lite wrapper, for any manager. The test cuts the core out, and this assumes of it only
// what core.v proves. With INTEGERS defined, the wrapper has its integer registers, and the last part
// of this file assumes more.
module axil_proof (
  input  wire        clk, rst, awvalid, wvalid, bready, arvalid, rready,
  input  wire [11:0] awaddr, araddr,
  input  wire [31:0] wdata,
  input  wire [3:0]  wstrb,
  output wire        covered
);
  localparam [1:0] OKAY = 2'd0, SLVERR = 2'd2;
  localparam [9:0] LOAD_DATA = 12'h01c >> 2, EVIDENCE = 12'h100 >> 2, RESULT = 12'h200 >> 2;

  wire [31:0] rdata;
  wire [1:0]  bresp, rresp;
  wire        awready, wready, bvalid, arready, rvalid;
`ifdef INTEGERS
  localparam INTEGER_REGISTERS = 1;
`else
  localparam INTEGER_REGISTERS = 0;
`endif
  valpd_axil #(.INTEGER_REGISTERS(INTEGER_REGISTERS)) dut (
    .aclk(clk), .aresetn(!rst),
    .s_axil_awaddr(awaddr), .s_axil_awprot(3'd0), .s_axil_awvalid(awvalid), .s_axil_awready(awready),
    .s_axil_wdata(wdata), .s_axil_wstrb(wstrb), .s_axil_wvalid(wvalid), .s_axil_wready(wready),
    .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(bready),
    .s_axil_araddr(araddr), .s_axil_arprot(3'd0), .s_axil_arvalid(arvalid), .s_axil_arready(arready),
    .s_axil_rdata(rdata), .s_axil_rresp(rresp), .s_axil_rvalid(rvalid), .s_axil_rready(rready)
  );

  (* hierconn *) wire        \dut.rst , \dut.s_axis_tvalid , \dut.s_axis_tready , \dut.load_valid ;
  (* hierconn *) wire        \dut.load_ready , \dut.m_axis_tvalid , \dut.m_axis_tready ;
  (* hierconn *) wire [31:0] \dut.load_data , \dut.write_data ;
  (* hierconn *) wire [63:0] \dut.s_axis_tdata , \dut.m_axis_tdata ;  // two lanes
  (* hierconn *) wire [9:0]  \dut.write_address ;
  (* hierconn *) wire [3:0]  \dut.write_strobes ;
  (* hierconn *) wire        \dut.integer_busy , \dut.words_loads , \dut.updating ;
  wire busy  = \dut.integer_busy ;  // the integer registers have the core
  wire sends = \dut.s_axis_tvalid && !busy, loads = \dut.words_loads , takes = \dut.m_axis_tready && !busy;

  // The requests that were accepted and are not answered yet.
  reg        started = 1'b0;
  reg [1:0]  addresses, datas, reads;
  reg [9:0]  write_address, read_address;
  reg [31:0] data, past_rdata, past_result;
  reg [3:0]  strobes;
  reg [1:0]  past_bresp, past_rresp;
  reg        was_reset, was_complete, b_stalled, r_stalled, was_ready, was_loadable, was_offered;
  reg [5:0]  seen = 6'd0;
  wire       b_moves = bvalid && bready;
  always @(posedge clk) begin
    started   <= 1'b1;
    addresses <= rst ? 2'd0 : addresses + (awvalid && awready) - b_moves;
    datas     <= rst ? 2'd0 : datas + (wvalid && wready) - b_moves;
    reads     <= rst ? 2'd0 : reads + (arvalid && arready) - (rvalid && rready);
    if (awvalid && awready) write_address <= awaddr[11:2];
    if (wvalid && wready) {data, strobes} <= {wdata, wstrb};
    if (arvalid && arready) read_address <= araddr[11:2];
    {was_reset, past_bresp, past_rresp, past_rdata} <= {rst, bresp, rresp, rdata};
    past_result  <= \dut.m_axis_tdata [31:0];
    was_complete <= !rst && addresses != 0 && datas != 0 && !b_moves;
    b_stalled    <= !rst && bvalid && !bready;
    r_stalled    <= !rst && rvalid && !rready;
    was_ready    <= !\dut.rst && \dut.s_axis_tready && !\dut.s_axis_tvalid ;
    was_loadable <= !\dut.rst && \dut.load_ready && !\dut.s_axis_tvalid ;
    was_offered  <= !\dut.rst && \dut.m_axis_tvalid && !\dut.m_axis_tready ;
    if (started)
      seen <= seen | {sends, loads, takes, b_moves && bresp == SLVERR, addresses > datas, datas > addresses};
  end

  wire written = bvalid && !b_stalled && bresp == OKAY && strobes != 0;
  always @* begin
    if (!started) assume(rst);
    if (started) begin
      if (was_ready) assume(\dut.s_axis_tready );
      if (was_loadable) assume(\dut.load_ready );
      if (was_offered) assume(\dut.m_axis_tvalid );

      // A response follows its request, holds until it moves, and is OKAY or SLVERR.
      if (was_reset) assert(!bvalid && !rvalid);
      if (bvalid) assert(addresses == 1 && datas == 1 && (bresp == OKAY || bresp == SLVERR));
      if (rvalid) assert(rresp == OKAY || (rresp == SLVERR && &rdata));
      if (b_stalled) assert(bvalid && bresp == past_bresp);
      if (r_stalled) assert(rvalid && rresp == past_rresp && rdata == past_rdata);
      // The bus never hangs, whatever the core does: each channel takes a request when it has none,
      // a read is answered in the next cycle, and a write in the one after.
      assert(addresses == !awready && datas == !wready && reads == !arready && reads == rvalid);
      if (was_complete) assert(bvalid);
      // The core gets a word exactly when a write of it succeeds, and never misses one.
      assert(sends == (written && write_address == EVIDENCE));
      assert(loads == (written && write_address == LOAD_DATA));
      if (sends) assert(\dut.s_axis_tready && \dut.s_axis_tdata [31:0] == data && &strobes);
      if (loads) assert(\dut.load_valid && \dut.load_ready && \dut.load_data == data && &strobes);
      // While an update is unfinished, no query and no plain write gets to the core.
      if (\dut.updating ) assert(!sends && !loads && !busy);
      // A result beat is taken exactly when it was read, unless a reset of the core drops it.
      if (takes) assert(\dut.m_axis_tvalid && rdata == past_result);
      if (takes || was_offered)
        assert(takes == (rvalid && !r_stalled && rresp == OKAY && read_address == RESULT));
      // For the induction.
      if (addresses != 0) assert(\dut.write_address == write_address);
      if (datas != 0) assert(\dut.write_data == data && \dut.write_strobes == strobes);
    end
  end

`ifndef INTEGERS
  assign covered = &seen;
`else
  // The two sets of registers share the core. That needs a core that answers packets, which its
  // program decides: verify checks that, and here it is assumed.
  localparam [9:0] COMMAND = 12'h040 >> 2;
  localparam BEATS = 4;  // in an evidence packet
  (* hierconn *) wire       \dut.s_axis_tlast , \dut.m_axis_tlast , \dut.words_tvalid , \dut.words_tready ;
  (* hierconn *) wire [6:0] \dut.g_integers.u_integers.other_packets_q ;
  (* hierconn *) wire [3:0] \dut.g_integers.u_integers.findings_q ;
  (* hierconn *) wire [1:0] \dut.g_integers.u_integers.u_asker.beat_q ;
  (* hierconn *) wire
    \dut.g_integers.u_integers.other_open_q , \dut.g_integers.u_integers.asking_q ,
    \dut.g_integers.u_integers.answered_q , \dut.g_integers.u_integers.done ,
    \dut.g_integers.u_integers.evidence_valid ,
    \dut.g_integers.u_integers.u_asker.valid_q1 , \dut.g_integers.u_integers.u_asker.last_q1 ,
    \dut.g_integers.u_integers.u_judge.valid_q1 , \dut.g_integers.u_integers.u_judge.last_q1 ,
    \dut.g_integers.u_integers.u_judge.valid_q2 , \dut.g_integers.u_integers.u_judge.last_q2 ,
    \dut.g_integers.u_integers.u_judge.valid_q3 , \dut.g_integers.u_integers.u_judge.last_q3 ;
  wire       asking   = \dut.g_integers.u_integers.asking_q ;
  wire       answered = \dut.g_integers.u_integers.answered_q ;
  wire [1:0] beat     = \dut.g_integers.u_integers.u_asker.beat_q ;
  wire [3:0] findings = \dut.g_integers.u_integers.findings_q ;
  wire [3:0] in_asker = \dut.g_integers.u_integers.u_asker.valid_q1 + \dut.g_integers.u_integers.evidence_valid ;
  wire [2:0] in_judge = \dut.g_integers.u_integers.done
    + (\dut.g_integers.u_integers.u_judge.valid_q1 && \dut.g_integers.u_integers.u_judge.last_q1 )
    + (\dut.g_integers.u_integers.u_judge.valid_q2 && \dut.g_integers.u_integers.u_judge.last_q2 )
    + (\dut.g_integers.u_integers.u_judge.valid_q3 && \dut.g_integers.u_integers.u_judge.last_q3 );
  wire enters     = \dut.s_axis_tvalid && \dut.s_axis_tready ;
  wire reply_ends = \dut.m_axis_tvalid && \dut.m_axis_tready && \dut.m_axis_tlast ;

  reg [6:0]  owed;   // packets that have begun, and whose reply has not ended
  reg [2:0]  given;  // beats of the integer registers' packet
  reg [3:0]  past_findings;
  reg [63:0] past_beat;
  reg        open, replied, was_busy, was_stalled, was_core_reset;
  always @(posedge clk) begin
    owed    <= owed + (enters && !open) - reply_ends;
    given   <= busy ? given + enters : 3'd0;
    replied <= busy && (replied || reply_ends);
    if (enters) open <= !\dut.s_axis_tlast ;
    if (\dut.rst ) {owed, open} <= 0;
    was_stalled <= !\dut.rst && \dut.s_axis_tvalid && !\dut.s_axis_tready ;
    {was_busy, was_core_reset, past_findings, past_beat} <= {busy, \dut.rst , findings, \dut.s_axis_tdata };
  end
  assign covered = &seen && answered;

  always @*
    if (started) begin
      // No reply without a packet, none ends before its packet's beats are in, and the core is finite.
      if (\dut.m_axis_tvalid ) assume(owed != 0);
      if (\dut.m_axis_tvalid && \dut.m_axis_tlast && busy) assume(given == BEATS);
      assume(owed < 127);

      // They take the core exactly when a start succeeds, and only an empty core.
      if (!was_core_reset) assert((busy && !was_busy) == (written && write_address == COMMAND && data[0]));
      if (busy) assert(owed == (given != 0 && !replied) && open == (given != 0 && given != BEATS));
      if (busy) assert(!\dut.words_tvalid && !\dut.words_tready && !loads && !answered);
      // They send one whole packet by the rules of AXI4-Stream, from findings that hold still.
      if (was_stalled) assert(\dut.s_axis_tvalid && \dut.s_axis_tdata == past_beat);
      if (busy && \dut.s_axis_tvalid ) assert(given < BEATS && \dut.s_axis_tlast == (given == BEATS - 1));
      if (busy && was_busy) assert(findings == past_findings);
      // They give the core back with an answer, when its reply has ended.
      if (was_busy && !busy && !was_core_reset) assert(answered && replied && owed == 0);
      // For the induction.
      assert(in_judge == (busy && replied) && (asking || beat == 0));
      assert(7'(\dut.g_integers.u_integers.other_packets_q + \dut.g_integers.u_integers.other_open_q ) == (busy ? 0 : owed));
      assert(\dut.g_integers.u_integers.other_open_q == (open && !busy));
      if (busy) assert(given + in_asker == (asking ? beat : BEATS) && (!replied || given == BEATS));
      if (!busy) assert(!asking && in_asker == 0);
      if (\dut.g_integers.u_integers.u_asker.valid_q1 ) assert(\dut.g_integers.u_integers.u_asker.last_q1 == !asking);
    end
`endif
endmodule
