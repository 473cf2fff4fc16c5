// Keeps the fault of a protected core: damage that a check found, a silence of PATIENCE cycles while an
// answer is owed, an answer that nobody asked for, or a failed self-test.
// Reset: clears any but the last. The test may have seen a constant that was overwritten, which no check finds.
module valpd_watchdog #(
  parameter WATCHES  = 1,  // with 0, the answers are watched elsewhere
  parameter PATIENCE = 1024
) (
  input  wire clk,
  input  wire rst,
  input  wire damaged,
  input  wire failed,
  input  wire owes,
  input  wire in_packet,
  input  wire in_ready,
  input  wire out_valid,
  input  wire testing,
  output reg  fault_q,
  output wire lasts  // there is a fault in the next cycle too
);
  reg       failed_q;
  reg [3:0] settled_q;  // what the checks held before a reset takes four cycles to leave
  initial {fault_q, failed_q, settled_q} = 6'b10_0000;

  // The host may take its time to read a beat, or to send the next.
  wire stuck;
  valpd_timer #(.CYCLES(PATIENCE)) u_timer (
    .clk(clk), .restart(rst || out_valid || (in_ready && !testing && (in_packet || !owes))), .expired(stuck)
  );

  wire misbehaves = WATCHES != 0 && (stuck || (out_valid && !owes));

  assign lasts = failed_q || (fault_q && !rst);
  always @(posedge clk) begin
    settled_q <= rst ? 4'd0 : {settled_q[2:0], 1'b1};
    if (failed) failed_q <= 1'b1;
    if (rst || !settled_q[3] || !(damaged || misbehaves)) fault_q <= lasts;
    else fault_q <= 1'b1;
  end
endmodule
