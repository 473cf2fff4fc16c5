// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// A self-checking test bench for the core, written by valpd. In the design folder:
//   iverilog -g2005 -y . -o bench.vvp bench/sensor_node_bench.v && vvp bench.vvp
// It prints PASS and finishes, or prints FAIL and stops with a non-zero status.
//
// Each case goes through twice, at full speed and then with stalls on both streams. Among the
// packets are a short one, a long one and one that asks for val alone. In a core with a load port
// some words are then written, and one more case must show their effect.
module sensor_node_bench #(
  parameter IMAGE_FOLDER = "."  // the design folder
);
  localparam LANES      = 1;
  localparam FIELD_BITS = 32;
  localparam E          = 7;
  localparam M          = 17;
  localparam INPUTS     = 45;
  localparam OUTPUTS    = 46;
  localparam CASES      = 6;
  localparam LOADS      = 0;
  localparam PATIENCE   = 658;  // the most cycles in which nothing moves
  // A case is its evidence words and the least word allowed in each result beat. Interleaved
  // queries add in different orders, so the greatest words follow SPREAD lines after the least.
  localparam SPREAD     = 0;
  localparam CASE_WORDS = INPUTS + OUTPUTS + SPREAD;
  // After the cases come each load's address and data, and a mark.
  localparam LOAD_WORDS = (CASES + (LOADS > 0 ? 1 : 0)) * CASE_WORDS;
  localparam MARK       = LOAD_WORDS + 2 * LOADS;
  localparam SHORT = CASES, LONG = CASES + 1, VAL_ALONE = CASES + 2, LOADED = 2 * CASES + 3;
  localparam PACKETS    = LOADED + (LOADS > 0 ? 1 : 0);

  reg [FIELD_BITS-1:0] vectors [0:MARK];
  initial $readmemh({IMAGE_FOLDER, "/bench/sensor_node_vectors.hex"}, vectors);

  // The lanes of a packet hold different cases.
  function integer case_start(input integer packet, input integer lane);
    case_start = (packet == LOADED ? CASES : (packet + lane) % CASES) * CASE_WORDS;
  endfunction

  reg clk = 1'b0, rst;
  initial rst = 1'b1;
  initial forever #5 clk = !clk;

  reg [30:0] random;
  initial random = 31'h2f6b_91d3;
  always @(posedge clk) {rst, random} <= {1'b0, random[27:0], random[30:28] ^ random[27:25]};

  reg  [LANES*FIELD_BITS-1:0] s_axis_tdata;
  initial s_axis_tdata = 0;
  wire [LANES*FIELD_BITS-1:0] m_axis_tdata;
  wire [2*LANES:0]            m_axis_tuser;
  reg  s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready;
  initial {s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready} = 0;
  wire s_axis_tready, m_axis_tlast, m_axis_tvalid, load_ready;
  integer sent, sent_beat, answered, beat, loaded, idle;
  initial {sent, sent_beat, answered, beat, loaded, idle} = 0;

  wire                  load_valid   = answered == LOADED && loaded < LOADS;
  wire [31:0]           load_address = vectors[LOAD_WORDS+2*loaded][31:0];
  wire [FIELD_BITS-1:0] load_data    = vectors[LOAD_WORDS+2*loaded+1];
  always @(posedge clk) if (load_valid && load_ready) loaded <= loaded + 1;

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

  wire ends_packet = sent_beat == (sent == SHORT ? 0 : sent == LONG ? INPUTS + 1 : INPUTS - 1);
  wire may_send = sent < LOADED ? sent < CASES || random[0] : sent < PACKETS && loaded == LOADS;
  always @(posedge clk) begin : source
    integer lane;
    if (!rst && (!s_axis_tvalid || s_axis_tready)) begin
      s_axis_tvalid <= may_send;
      s_axis_tlast  <= ends_packet;
      s_axis_tuser  <= sent == VAL_ALONE;
      for (lane = 0; lane < LANES; lane = lane + 1)
        s_axis_tdata[lane*FIELD_BITS +: FIELD_BITS] <= vectors[case_start(sent, lane) + sent_beat];
      if (may_send) begin
        sent      <= ends_packet ? sent + 1 : sent;
        sent_beat <= ends_packet ? 0 : sent_beat + 1;
      end
    end
  end

  // The sink rests now and then for long enough to fill the core's queue.
  reg [6:0] phase;
  initial phase = 7'd0;
  always @(posedge clk) begin
    phase         <= phase + 1'b1;
    m_axis_tready <= answered < CASES || (random[1] && phase >= 7'd48);
  end

  task fail(input [8*32-1:0] why);
    begin
      $display("FAIL: %0s, in packet %0d, beat %0d", why, answered, beat);
`ifdef __ICARUS__
      $fatal(1);
`else
      $stop;
`endif
    end
  endtask

  wire moves = m_axis_tvalid && m_axis_tready;
  wire was_short = answered == SHORT && INPUTS > 1;
  reg [LANES-1:0] impossible_q, out_of_range_q;
  always @(posedge clk) begin : sink
    integer              lane;
    reg [FIELD_BITS-1:0] word, least, greatest;
    reg [LANES-1:0]      impossible, out_of_range;
    if (vectors[MARK][31:0] !== 32'h7670_6431) fail("the vectors were not read");
    else if (!rst && ^{s_axis_tready, m_axis_tdata, m_axis_tuser, m_axis_tlast, m_axis_tvalid,
                       load_ready} === 1'bx) fail("an output is unknown");
    else if (idle > PATIENCE) fail("timed out");
    else if (moves && !rst) begin
      for (lane = 0; lane < LANES; lane = lane + 1) begin
        word     = m_axis_tdata[lane*FIELD_BITS +: FIELD_BITS];
        least    = vectors[case_start(answered, lane) + INPUTS + beat];
        greatest = vectors[case_start(answered, lane) + INPUTS + beat + SPREAD];
        impossible[lane]   = beat == 0 ? word[E+M:M] == 0 : impossible_q[lane];
        out_of_range[lane] = word[E+M] || (beat != 0 && out_of_range_q[lane]);
        if (!was_short && (word < least || word > greatest)) begin
          $display("lane %0d gives %h, not %h to %h", lane, word, least, greatest);
          fail("wrong value");
        end
      end
      if (m_axis_tuser != {was_short || answered == LONG, impossible, out_of_range})
        fail("wrong flags");
      else if (m_axis_tlast != (answered == VAL_ALONE || beat == OUTPUTS - 1)) fail("wrong length");
      {impossible_q, out_of_range_q} <= {impossible, out_of_range};
      answered <= m_axis_tlast ? answered + 1 : answered;
      beat     <= m_axis_tlast ? 0 : beat + 1;
    end else if (answered == PACKETS) begin
      $display("PASS: %0d packets of %0d cases", PACKETS, CASES);
      $finish;
    end
    idle <= !rst && (moves || (load_valid && load_ready)) ? 0 : idle + 1;
  end
endmodule

`default_nettype wire
