// Answers in the core's place while that @{"is damaged" if protects else "has no sound program"}. Each packet that is owed an answer
// then gets one last beat, and refusing_q sets all its flags.
// Handshake: AXI4-Stream. A beat that the core offers is not taken back.
{% set refusing = "refusing" if protects else "refusing_q" %}
module valpd_guard @{"#(parameter GUARDS = 1) " if protects else ""}(
  input  wire clk,
  input  wire rst,
  input  wire fault,
  output @{"wire" if protects else "reg "} @{refusing},
  output wire owes,
{% if protects %}
  output wire in_packet,
{% endif %}
  input  wire in_last,
  input  wire in_valid,
  output wire in_ready,
  input  wire core_ready,
  input  wire core_last,
  input  wire core_valid,
  output wire out_last,
  output wire out_valid,
  input  wire out_ready
);
{% if protects %}
  reg refusing_q;
{% endif %}
  initial refusing_q = 1'b0;
  reg [6:0] owed_q;       // the core's two queues hold fewer than 64 packets
  reg       in_packet_q;

{% if protects %}
  assign {refusing, in_packet} = {GUARDS != 0 && refusing_q, in_packet_q};
{% endif %}
  assign owes = owed_q != 7'd0;
  assign in_ready = @{refusing} ? !owed_q[6] : core_ready;
  assign {out_last, out_valid} = @{refusing} ? {2{owes}} : {core_last, core_valid};

  wire moves  = in_valid && in_ready;
  wire opens  = moves && !in_packet_q;
  wire closes = out_valid && out_ready && out_last;
  always @(posedge clk) begin
    if (moves) in_packet_q <= !in_last;
    if (opens != closes) owed_q <= owed_q + {{6{closes}}, 1'b1};
    refusing_q <= refusing_q ? fault || owes || in_packet_q || in_valid : fault && (!core_valid || out_ready);
    if (rst) {refusing_q, owed_q, in_packet_q} <= {fault, 8'd0};
  end
endmodule
