// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The AXI4-Lite handshakes, turned into one-cycle register accesses.
// Handshake: AW and W are taken in either order. Every request is answered, OKAY or SLVERR,
//            without waiting for anything but the manager. Every output is a register.
// Timing:    write_address, write_data and write_strobes hold in the cycle after `write` too.
//            Two writes are three cycles apart at least, and two reads two.
module sensor_node_axil_port (
  input  wire        clk,
  input  wire        rst,
  input  wire [9:0]  awaddr,  // in words
  input  wire        awvalid,
  output reg         awready,
  input  wire [31:0] wdata,
  input  wire [3:0]  wstrb,
  input  wire        wvalid,
  output reg         wready,
  output wire [1:0]  bresp,
  output reg         bvalid,
  input  wire        bready,
  input  wire        arvalid,
  output wire        arready,
  output reg  [31:0] rdata,
  output wire [1:0]  rresp,
  output reg         rvalid,
  input  wire        rready,
  output wire        write,
  output reg  [9:0]  write_address,
  output reg  [31:0] write_data,
  output reg  [3:0]  write_strobes,
  input  wire        write_allowed,
  output wire        read,
  input  wire [31:0] read_data,
  input  wire        read_allowed
);
  reg write_error_q, read_error_q;

  assign write   = !awready && !wready && !bvalid;
  assign bresp   = {write_error_q, 1'b0};
  assign arready = !rvalid;
  assign read    = arvalid && arready;
  assign rresp   = {read_error_q, 1'b0};

  always @(posedge clk) begin
    if (awvalid && awready) {awready, write_address} <= {1'b0, awaddr};
    if (wvalid && wready) {wready, write_data, write_strobes} <= {1'b0, wdata, wstrb};
    if (write) {bvalid, write_error_q} <= {1'b1, !write_allowed};
    if (bvalid && bready) {awready, wready, bvalid} <= 3'b110;
    if (rst) {awready, wready, bvalid, write_error_q} <= 4'b1100;
  end

  always @(posedge clk) begin
    if (read) {rvalid, read_error_q, rdata} <= {1'b1, !read_allowed, read_data};
    if (rvalid && rready) rvalid <= 1'b0;
    // All ones has the range flag up, so a host that cannot see SLVERR gets no probability.
    if (rst || (read && !read_allowed)) rdata <= 32'hffff_ffff;
    if (rst) {rvalid, read_error_q} <= 2'b00;
  end
endmodule

`default_nettype wire
