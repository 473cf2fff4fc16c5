// y = a + b. Each is {nonzero, logarithm}, with @{logs.bits} fraction bits. The operands have W bits of that,
// of which y needs the low Y, and their difference the low D. The rest of a zero means nothing.
// y is the greater operand plus log2(1 + 2^-|difference|), which @{"a RAM gives for `address`, two cycles later" if in_ram else "a table in logic gives"}.
// Latency: 3 cycles.
module valpd_log_sum@{"_in_ram" if in_ram else ""} #(
  parameter W = 13,
  parameter Y = 13,
  parameter D = 13
) (
  input  wire       clk,
  input  wire [W:0] a,
  input  wire [W:0] b,
{% if in_ram %}
  output wire [@{logs.near_bits - 1}:0] address,
  input  wire [@{logs.bits}:0] entry,
{% endif %}
  output reg  [Y:0] y
);
  localparam F = @{logs.bits}, REACH = @{logs.reach};  // beyond a difference of 2^REACH there is no correction

  // Stage 1: the difference.
  wire [D-1:0] difference = a[D-1:0] - b[D-1:0];
  reg  [Y:0]   a_q, b_q;
  reg          b_leads_q;
{% if in_ram %}
  wire [D+REACH:0] gap = {{REACH+1{difference[D-1]}}, difference};
  assign address = gap[@{logs.dropped} +: @{logs.near_bits}];
{% else %}
  wire [D-1:0]     reverse = b[D-1:0] - a[D-1:0];
  wire [D+REACH:0] gap = {{REACH+1{1'b0}}, 1'b0, difference[D-1] ? reverse[D-2:0] : difference[D-2:0]};
{% endif %}
  reg  [D+REACH:0] gap_q;
  always @(posedge clk) {a_q, b_q, b_leads_q, gap_q} <= {a[W], a[Y-1:0], b[W], b[Y-1:0], difference[D-1], gap};

  // Stage 2: the greater operand, and the correction@{" of a difference that is too far for the RAM" if in_ram else ""}.
{% if in_ram %}
  wire is_reached = a_q[Y] && b_q[Y] && (&gap_q[D+REACH:REACH] || ~|gap_q[D+REACH:REACH]);
  wire [REACH-@{logs.dropped}:0] x = gap_q[REACH:@{logs.dropped}];
  reg is_near_q;
  always @(posedge clk) is_near_q <= is_reached && gap_q[REACH] == gap_q[REACH-1];
{% else %}
  wire is_reached = a_q[Y] && b_q[Y] && ~|gap_q[D+REACH:REACH];
  wire [REACH-2:0] x = gap_q[REACH-1:1];
{% endif %}
  wire [F:0] found;
{% for bit in (logs.far if in_ram else logs.corrections) %}
  assign found[@{loop.index0}] = @{bit};
{% endfor %}
  reg [Y:0] greater_q;
  reg [F:0] correction_q;
  always @(posedge clk) begin
    greater_q    <= {a_q[Y] || b_q[Y], !a_q[Y] || (b_q[Y] && b_leads_q) ? b_q[Y-1:0] : a_q[Y-1:0]};
    correction_q <= is_reached ? found : {F+1{1'b0}};
  end

  // Stage 3: their sum.
  wire [Y:0] correction = {{Y-F{1'b0}}, @{"is_near_q ? entry : " if in_ram else ""}correction_q};
  always @(posedge clk) y <= {greater_q[Y], greater_q[Y-1:0] + correction[Y-1:0]};

  wire unused_bits = &{a, b, gap_q, x, correction[Y]@{"" if in_ram else ", reverse"}};
endmodule
