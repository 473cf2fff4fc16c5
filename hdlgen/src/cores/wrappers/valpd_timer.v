// Raises `expired` once `restart` has been low for CYCLES cycles, two or more, and until it is high again.
module valpd_timer #(
  parameter CYCLES = 1024
) (
  input  wire clk,
  input  wire restart,
  output wire expired
);
  localparam BITS = $clog2(CYCLES), START = -(CYCLES - 1);

  reg          restart_q;
  reg [BITS:0] count_q;
  always @(posedge clk) begin
    restart_q <= restart;
    count_q   <= restart_q ? {1'b0, START[BITS-1:0]} : count_q + {{BITS{1'b0}}, !count_q[BITS]};
  end
  assign expired = count_q[BITS] && !restart_q;
endmodule
