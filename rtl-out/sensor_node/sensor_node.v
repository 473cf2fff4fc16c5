// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// A Bayesian network inference core, written by valpd. Evidence packets go in, and packets of
// val and pd come out; program.json lists their beats.
// Numbers: {range flag, exponent[6:0], fraction[16:0]} is 1.fraction * 2^(exponent - 121),
//          or zero if the exponent is 0.
// Streams: AXI4-Stream. m_axis_tuser is {wrong length, impossible evidence, out of range}.
// Reset:   synchronous, active high, needed once before the first packet.
module sensor_node #(
  parameter IMAGE_FOLDER = "."  // where the tool finds the .hex files
) (
  input  wire          clk,
  input  wire          rst,
  input  wire [31:0]   s_axis_tdata,
  input  wire          s_axis_tuser,
  input  wire          s_axis_tlast,
  input  wire          s_axis_tvalid,
  output wire          s_axis_tready,
  output wire [31:0]   m_axis_tdata,
  output wire [2:0]    m_axis_tuser,
  output wire          m_axis_tlast,
  output wire          m_axis_tvalid,
  input  wire          m_axis_tready
);
  wire unused_load_ready;

  sensor_node_core #(
    .E(7),
    .M(17),
    .BIAS(121),
    .FIELD_BITS(32),
    .PES(4),
    .LANES(1),
    .INTERLEAVE(1),
    .BANK_DEPTH(54),
    .PROGRAM_DEPTH(201),
    .RECIPROCAL(0),
    .LOADABLE(0),
    .GROUP_LANES(1),
    .PRODUCT_CYCLES(1),
    .QUEUE_BITS($clog2(16)),
    .IMAGE({IMAGE_FOLDER, "/sensor_node_"})
  ) u_core (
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
    .m_axis_tready(m_axis_tready),
    .load_address(32'd0),
    .load_data(32'd0),
    .load_valid(1'd0),
    .load_ready(unused_load_ready)
  );
endmodule

`default_nettype wire
