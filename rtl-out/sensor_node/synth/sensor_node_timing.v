// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The core in its harness. The tools choose the three pins, so this is for no real board.
module sensor_node_timing (
  input  wire clk,
  input  wire serial_in,
  output wire serial_out
);
  localparam INPUTS = 30, OUTPUTS = 38;
  wire [INPUTS-1:0]  to_core;
  wire [OUTPUTS-1:0] from_core;

  sensor_node_harness #(.INPUTS(INPUTS), .OUTPUTS(OUTPUTS)) u_harness (
    .clk(clk), .serial_in(serial_in), .serial_out(serial_out),
    .to_core(to_core), .from_core(from_core)
  );

  sensor_node u_core (
    .clk(clk),
    .rst(to_core[0 +: 1]),
    .s_axis_tdata({7'd0, to_core[1 +: 25]}),
    .s_axis_tuser(to_core[26 +: 1]),
    .s_axis_tlast(to_core[27 +: 1]),
    .s_axis_tvalid(to_core[28 +: 1]),
    .s_axis_tready(from_core[0 +: 1]),
    .m_axis_tdata(from_core[1 +: 32]),
    .m_axis_tuser(from_core[33 +: 3]),
    .m_axis_tlast(from_core[36 +: 1]),
    .m_axis_tvalid(from_core[37 +: 1]),
    .m_axis_tready(to_core[29 +: 1])
  );
endmodule

`default_nettype wire
