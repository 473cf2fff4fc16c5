// The core in its harness. The tools choose the three pins, so this is for no real board.
module @{module}_timing (
  input  wire clk,
  input  wire serial_in,
  output wire serial_out
);
  localparam INPUTS = @{inputs}, OUTPUTS = @{outputs};
  wire [INPUTS-1:0]  to_core;
  wire [OUTPUTS-1:0] from_core;

  valpd_harness #(.INPUTS(INPUTS), .OUTPUTS(OUTPUTS)) u_harness (
    .clk(clk), .serial_in(serial_in), .serial_out(serial_out),
    .to_core(to_core), .from_core(from_core)
  );

  @{module} u_core (
@{connections|join(",\n")}
  );
endmodule
