// A protected core and its plain twin under the same random traffic, which must not tell them apart.
// The pauses are of any length up to two runs, so beats, loads and resets meet every cycle of a self-test.
module `TWINS (
  input  wire clk,
  output reg  differs,
  output reg  is_covered
);
  reg [63:0] random_q = 64'h9e3779b97f4a7c15;
  wire [63:0] first = random_q ^ random_q << 13, second = first ^ first >> 7;
  reg [31:0] pause = 0, beat = 0, tests = 0, halts = 0, cycle = 0;
  reg rst = 1, load_valid = 0;
  wire valid = pause == 0 && !load_valid;
  wire [1:0] ready, out_valid, last, load_ready;
  wire [`DATA_BITS-1:0] data [0:1];
  wire [2*`LANES:0] user [0:1];
  wire fault;
  wire [`DATA_BITS-1:0] words = {`LANES{`ONE ^ {22'd0, random_q[40:31]}}};

`define PORTS(n) \
    .clk(clk), .rst(rst), .s_axis_tdata(words), .s_axis_tuser(&random_q[9:8]), .s_axis_tlast(beat == `INPUTS - 1), \
    .s_axis_tvalid(valid), .s_axis_tready(ready[n]), .m_axis_tdata(data[n]), .m_axis_tuser(user[n]), \
    .m_axis_tlast(last[n]), .m_axis_tvalid(out_valid[n]), .m_axis_tready(|random_q[11:10]) `LOADS(n)
  `PLAIN u_plain (`PORTS(0));
  `KEPT u_kept (`PORTS(1), .out_fault(fault));
`undef PORTS

  wire ends = valid && ready[0] && beat == `INPUTS - 1;
  initial {differs, is_covered} = 0;
  always @(posedge clk) begin
    random_q <= second ^ second << 17;
    cycle    <= cycle + 1;
    if (pause != 0) pause <= pause - 1;
    if (valid && ready[0]) beat <= ends ? 0 : beat + 1;
    if (ends) pause <= random_q[63:40] % (4 * `STEPS + 80);
    // A reset makes the test due at once.
    rst <= pause != 0 && random_q[39:16] % (3 * `STEPS) == 0;
    if (pause == 1 && `WRITABLE) load_valid <= &random_q[5:4];
    if (load_valid && load_ready[0]) load_valid <= 0;
    if (cycle > 0 && (fault || ^ready || ^out_valid || ^last || (`WRITABLE && ^load_ready))) differs <= 1;
    if (cycle > 0 && out_valid[0] && {data[0], user[0]} != {data[1], user[1]}) differs <= 1;
    tests <= tests + u_kept.u_core.u_tester.judges;
    halts <= halts + u_kept.u_core.u_tester.halt_q;
    is_covered <= tests > 100 && halts > 3 * `STEPS;
  end
endmodule
