// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// One PE's value memory: a write port and two read ports, as two memories with equal content.
// Latency: 2 cycles from address to word.
// The program never uses a word that is read in the cycle of its write.
module sensor_node_bank #(
  parameter WIDTH        = 27,
  parameter DEPTH        = 512,
  parameter ADDRESS_BITS = 9,
  parameter NUMBER       = 0,
  parameter IMAGE        = ""
) (
  input  wire                      clk,
  input  wire                      write,
  input  wire [ADDRESS_BITS-1:0]   write_address,
  input  wire [WIDTH-1:0]          write_word,
  input  wire [2*ADDRESS_BITS-1:0] addresses,  // {port B, port A}
  output wire [2*WIDTH-1:0]        words
);
  localparam DIGIT = NUMBER < 10 ? 48 + NUMBER : 87 + NUMBER;  // in hexadecimal, as a character

  genvar port;
  generate
    for (port = 0; port < 2; port = port + 1) begin : g_port
      wire [ADDRESS_BITS-1:0] address = addresses[port*ADDRESS_BITS +: ADDRESS_BITS];
      wire [WIDTH-1:0]        stored;
      sensor_node_memory #(
        .WIDTH(WIDTH), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
        .IMAGE(IMAGE), .FILE({"bank", DIGIT[7:0]})
      ) u_memory (
        .clk(clk), .write(write), .write_address(write_address), .write_word(write_word),
        .address(address), .word(stored)
      );
      assign words[port*WIDTH +: WIDTH] = stored;
    end
  endgenerate
endmodule

`default_nettype wire
