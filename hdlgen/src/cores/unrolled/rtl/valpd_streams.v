// Turns an evidence packet into findings, and the pipeline's words into a result packet.
// Evidence: a variable's words are all 1, or all 0 but one. Any other packet, and a short one, is
//           answered with words that have the range flag alone.
// Rate:     one packet at a time. It takes a packet's beats without a pause.
module valpd_streams #(
  parameter IMAGE_FOLDER = "."
) (
  input  wire        clk,
  input  wire        rst,
  input  wire [@{field_bits - 1}:0] s_axis_tdata,
  input  wire        s_axis_tuser,
  input  wire        s_axis_tlast,
  input  wire        s_axis_tvalid,
  output reg         s_axis_tready,
  output wire [@{field_bits - 1}:0] m_axis_tdata,
  output @{"wire" if protects else "reg "} [2:0]  m_axis_tuser,
  output reg         m_axis_tlast,
  output reg         m_axis_tvalid,
  input  wire        m_axis_tready@{"," if protects else ""}
{% if protects %}
  output wire        out_fault
{% endif %}
);
  localparam E = @{e}, M = @{m}, INPUTS = @{inputs}, OUTPUTS = @{words|length};
  localparam IN_BITS = $clog2(INPUTS + 1), OUT_BITS = $clog2(OUTPUTS + 1);
  localparam [E+M:0] ONE = {@{e + 1}'d@{bias}, {M{1'b0}}};

  reg [INPUTS-1:0]  allowed_q;    // a bit for each beat
  reg [IN_BITS-1:0] taken_q;      // the beats so far; it stops at INPUTS
  reg               weighted_q;   // a word was neither 0 nor 1, or is missing
  reg               wrong_length_q;
  reg               val_alone_q;
  reg               start_q;      // the packet has just ended

  wire takes   = s_axis_tvalid && s_axis_tready;
  wire opens   = ~|taken_q;
  wire is_one  = s_axis_tdata[E+M:0] == ONE;
  wire is_zero = ~|s_axis_tdata[E+M:M];
  wire is_full = taken_q == INPUTS[IN_BITS-1:0];
  wire fills   = taken_q + 1'b1 == INPUTS[IN_BITS-1:0];
  wire [INPUTS:0] shifted = {is_one, allowed_q};
  always @(posedge clk) begin
    if (takes && !is_full) begin
      allowed_q  <= shifted[INPUTS:1];
      weighted_q <= (weighted_q && !opens) || !(is_one || is_zero) || (s_axis_tlast && !fills);
      taken_q    <= taken_q + 1'b1;
    end
    if (takes && opens) val_alone_q <= s_axis_tuser;
    if (takes) wrong_length_q <= !fills;
    start_q <= takes && s_axis_tlast;
    if (takes && s_axis_tlast) {taken_q, s_axis_tready} <= {IN_BITS+1{1'b0}};
    if (m_axis_tvalid && m_axis_tready && m_axis_tlast) s_axis_tready <= 1'b1;
    if (rst) {taken_q, start_q, s_axis_tready} <= {{IN_BITS+1{1'b0}}, 1'b1};
  end

{% for wire in pipeline_wires %}
  wire @{wire};
{% endfor %}
  wire [@{sensors|length - 1}:0] is_hard;
{% for sensor in sensors %}
{% set own = sensor.allowed %}

  wire [@{sensor.states - 1}:0] @{own} = allowed_q[@{sensor.first_beat} +: @{sensor.states}];
{% if sensor.always %}
  assign is_hard[@{loop.index0}] = |@{own} && ~|(@{own} & (@{own} - 1'b1));  // it always has a finding
{% else %}
  assign is_hard[@{loop.index0}] = &@{own} || (|@{own} && ~|(@{own} & (@{own} - 1'b1)));
  assign @{sensor.port}_known = ~&@{own};
{% endif %}
  assign @{sensor.port} = @{sensor.state};
{% endfor %}

{% set answered, flags = ("answered", "flags_q") if protects else ("out_valid", "m_axis_tuser") %}
{% if protects %}
  // Each beat takes its word in another cycle. So the query goes in again and again until its answer has
  // left, which has all those words checked, and keeps the self-test out.
  wire in_valid = !s_axis_tready;
  wire piped_fault, stuck;
  reg  asking_q, had_words_q, stuck_q;
  reg  [2:0] flags_q;
  wire answered = asking_q && out_valid && !had_words_q;
  valpd_timer #(.CYCLES(@{watchdog_cycles})) u_watchdog (.clk(clk), .restart(rst || s_axis_tready || m_axis_tvalid), .expired(stuck));
  assign out_fault    = piped_fault || stuck_q;
  assign m_axis_tuser = flags_q | {3{out_fault}};
  always @(posedge clk) begin
    had_words_q <= out_valid;
    if (start_q || answered) asking_q <= start_q;
    if (stuck) stuck_q <= 1'b1;
    if (rst) {asking_q, stuck_q} <= 2'b00;
  end
{% else %}
  wire in_valid = start_q;
{% endif %}
  valpd_pipeline #(.IMAGE_FOLDER(IMAGE_FOLDER)) u_pipeline (
{% for port in pipeline_ports %}
    .@{port.name}(@{"piped_fault" if port.name == "out_fault" else port.name})@{"" if loop.last else ","}
{% endfor %}
  );

  // The findings stay until the answer has left, and so do the pipeline's words.
  reg [OUT_BITS-1:0] sent_q;
  reg [E+M-1:0]      next_word;
  always @*
    case (sent_q)
{% for word in words %}
      @{loop.index0}: next_word = @{word.signal};
{% endfor %}
      default: next_word = {E+M{1'b0}};
    endcase

  reg  [E+M:0] word_q;
  reg          refused_q;
  wire         moves = m_axis_tvalid && m_axis_tready;
  wire         ends  = val_alone_q || sent_q + 1'b1 == OUTPUTS[OUT_BITS-1:0];
  assign m_axis_tdata = @{padded_word};
  always @(posedge clk) begin
    refused_q <= weighted_q || ~&is_hard;
    if (moves) {m_axis_tvalid, m_axis_tlast} <= 2'b00;
    if (@{answered} || (moves && !m_axis_tlast)) begin
      word_q        <= refused_q ? {1'b1, {E+M{1'b0}}} : {1'b0, next_word};
      @{flags}  <= {wrong_length_q, !refused_q && ~|out_val[M +: E], refused_q};
      m_axis_tlast  <= ends;
      m_axis_tvalid <= 1'b1;
      sent_q        <= ends ? {OUT_BITS{1'b0}} : sent_q + 1'b1;
    end
    if (rst) {sent_q, word_q, @{flags}, m_axis_tlast, m_axis_tvalid} <= {OUT_BITS+E+M+6{1'b0}};
  end

  wire unused_bits = &{s_axis_tdata, shifted[0], out_error};
endmodule
