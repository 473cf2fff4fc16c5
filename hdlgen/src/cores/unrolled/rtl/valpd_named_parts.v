// Keeps the answers until they are taken. The pipeline cannot stall, so a query is let in only while
// there is a place for its answer.
// Latency: 2 cycles from `write` to out_valid.
module valpd_queue #(
  parameter WIDTH = 1,
  parameter BITS  = 4   // it has 2^BITS places
) (
  input  wire             clk,
  input  wire             rst,
  input  wire             in_valid,
  output wire             in_ready,
  input  wire             write,
  input  wire [WIDTH-1:0] answer,
{% if protects %}
  output wire             damaged,  // the answer that is on offer
{% endif %}
  output reg              out_valid,
  input  wire             out_ready,
  output reg  [WIDTH-1:0] answer_q
);
{% set stored, written, read = ("PARTS+WIDTH", "{parity, answer}", "{parity_q, answer_q}") if protects else ("WIDTH", "answer", "answer_q") %}
{% if protects %}
  // An answer is at the ports in the cycle after its reading, so its check has no register. A part takes two levels of LUTs.
  localparam PART = 15, PARTS = (WIDTH + PART - 1) / PART;
  wire [PARTS-1:0] parity, is_odd;
  reg  [PARTS-1:0] parity_q;
  genvar part;
  generate
    for (part = 0; part < PARTS; part = part + 1) begin : g_part
      localparam LOW = part * PART, SIZE = WIDTH - LOW < PART ? WIDTH - LOW : PART;
      assign parity[part] = ~^answer[LOW +: SIZE];
      assign is_odd[part] = ^{parity_q[part], answer_q[LOW +: SIZE]};
    end
  endgenerate
  assign damaged = out_valid && ~&is_odd;

{% endif %}
  (* ram_style = "@{queue_style}", no_rw_check *) reg [@{stored}-1:0] answers [0:(1<<BITS)-1];
  reg [BITS:0] owed_q;  // the queries that came, and whose answers have not left
  reg [BITS:0] written_q, read_q;

  assign in_ready = !owed_q[BITS];
  wire comes  = in_valid && in_ready;
  wire leaves = out_valid && out_ready;
  wire reads  = written_q != read_q && (!out_valid || out_ready);
  always @(posedge clk) begin
    if (write) answers[written_q[BITS-1:0]] <= @{written};
    if (reads) @{read} <= answers[read_q[BITS-1:0]];
    if (write) written_q <= written_q + 1'b1;
    if (reads) read_q <= read_q + 1'b1;
    if (comes != leaves) owed_q <= comes ? owed_q + 1'b1 : owed_q - 1'b1;
    out_valid <= reads || (out_valid && !out_ready);
    if (rst) {owed_q, written_q, read_q, out_valid} <= {3*BITS+4{1'b0}};
  end
endmodule

// A target's best state.
// Latency: CYCLES, of which the knock-out takes STATE_BITS.
module valpd_leader #(
  parameter STATES     = 2,
  parameter STATE_BITS = 1,
  parameter WORD       = 24,
  parameter CYCLES     = 1
) (
  input  wire                   clk,
  input  wire [STATES*WORD-1:0] weights,
  output wire [STATE_BITS-1:0]  state
);
  // Place 1 is the final, and place n has the better of 2n and 2n + 1, as {weight, state}.
  localparam LEAVES = 1 << STATE_BITS, KEY = WORD + STATE_BITS;
  wire [2*LEAVES*KEY-1:KEY] places;
  genvar n;
  generate
    for (n = 0; n < LEAVES; n = n + 1) begin : g_state
      localparam NUMBER = n;
      if (n < STATES) begin : g_real
        assign places[(LEAVES+n)*KEY +: KEY] = {weights[n*WORD +: WORD], NUMBER[STATE_BITS-1:0]};
      end else begin : g_absent
        assign places[(LEAVES+n)*KEY +: KEY] = {KEY{1'b0}};
      end
    end
    for (n = 1; n < LEAVES; n = n + 1) begin : g_match
      localparam HAS_RIVAL = ((2 * n + 1) << (STATE_BITS - $clog2(n + 1))) - LEAVES < STATES;
      wire [KEY-1:0] first = places[2*n*KEY +: KEY], rival = places[(2*n+1)*KEY +: KEY];
      reg  [KEY-1:0] winner_q;
      wire beats;
      valpd_beats #(.STATE_BITS(STATE_BITS)) u_beats (.rival(rival), .leader(first), .beats(beats));
      always @(posedge clk) winner_q <= HAS_RIVAL && beats ? rival : first;
      assign places[n*KEY +: KEY] = winner_q;
    end
  endgenerate
  @{core}_delay #(.WIDTH(STATE_BITS), .CYCLES(CYCLES - STATE_BITS)) u_state (
    .clk(clk), .word(places[KEY +: STATE_BITS]), .delayed(state)
  );
  wire unused_weight = &places[KEY+STATE_BITS +: WORD];
endmodule
{% if mpe %}

// Whether two of a target's states are near val.
// Latency: CYCLES, 3 or more.
module valpd_tie #(
  parameter STATES = 2,
  parameter CYCLES = 3
) (
  input  wire clk,
  input  wire [@{e + m - 1}:0] val,
  input  wire [STATES*@{e + m}-1:0] weights,
  output wire tie
);
  localparam WORD = @{e + m};
  reg  [STATES*WORD-1:0] weights_q1;
  wire [STATES-1:0] near_q2;
  always @(posedge clk) weights_q1 <= weights;
  genvar state;
  generate
    for (state = 0; state < STATES; state = state + 1) begin : g_state
      valpd_near u_near (
        .clk(clk), .takes_val(1'b1), .val(val), .advance(1'b1), .weight(weights_q1[state*WORD +: WORD]), .near(near_q2[state])
      );
    end
  endgenerate
  @{core}_delay #(.WIDTH(1), .CYCLES(CYCLES - 2)) u_tie (.clk(clk), .word(|(near_q2 & (near_q2 - 1'b1))), .delayed(tie));
endmodule
{% endif %}
{% if alarms %}

// Whether a state's posterior is above the threshold 1.FRACTION / 2^SHIFT.
// Latency: CYCLES, 4 or more.
module valpd_comparer #(
  parameter [14:0] FRACTION = 0,
  parameter [@{e}:0]  SHIFT    = 1,
  parameter        CYCLES   = 4
) (
  input  wire clk,
{% if reads_val %}
  input  wire [@{e + m - 1}:0] val,
{% endif %}
  input  wire [@{e + m - 1}:0] weight,
  output wire above
);
  localparam E = @{e}, M = @{m};
  wire [E+M-1:0] weight_q2;
  wire above_s3;
  @{core}_delay #(.WIDTH(E + M), .CYCLES(2)) u_weight (.clk(clk), .word(weight), .delayed(weight_q2));
{% if reads_val %}
  wire [15:0]  significand;
  wire [31:0]  product_q2;
  wire [E-1:0] exponent_q2;
  valpd_significand #(.BITS(15)) u_val (.fraction(val[M-1:0]), .significand(significand));
{% if has_logs %}
  // As shifts and adds, so that synthesis takes no multiplier.
  function [31:0] times(input [15:0] value, input [7:0] factor);
    integer place;
    begin
      times = 32'd0;
      for (place = 0; place < 8; place = place + 1)
        if (factor[place]) times = times + ({16'd0, value} << place);
    end
  endfunction
  reg [31:0] low_q1, high_q1, whole_q2;
  always @(posedge clk) begin
    {high_q1, low_q1} <= {times(significand, {1'b1, FRACTION[14:8]}), times(significand, FRACTION[7:0])};
    whole_q2          <= (high_q1 << 8) + low_q1;
  end
  assign product_q2 = whole_q2;
{% else %}
  valpd_dsp #(.BITS(16), .REGISTER_INPUTS(1)) u_dsp (.clk(clk), .a(significand), .b({1'b1, FRACTION}), .product(product_q2));
{% endif %}
  @{core}_delay #(.WIDTH(E), .CYCLES(2)) u_exponent (.clk(clk), .word(val[M +: E]), .delayed(exponent_q2));
  valpd_above u_above (
    .clk(clk), .advance(1'b1), .weight(weight_q2), .shift(SHIFT), .val_exponent(exponent_q2), .product(product_q2), .above(above_s3)
  );
{% else %}
  valpd_above u_above (.clk(clk), .advance(1'b1), .weight(weight_q2), .shift(SHIFT), .fraction(FRACTION), .above(above_s3));
{% endif %}
  @{core}_delay #(.WIDTH(1), .CYCLES(CYCLES - 3)) u_late (.clk(clk), .word(above_s3), .delayed(above));
endmodule
{% endif %}
