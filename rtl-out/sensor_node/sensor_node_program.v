// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The program memory: one word a step. A loadable core writes it in columns of 32 bits.
// Latency: 3 cycles from address to word. The last is for the wires from a large memory.
module sensor_node_program #(
  parameter WIDTH        = 64,
  parameter DEPTH        = 512,
  parameter ADDRESS_BITS = 9,
  parameter LOADABLE     = 0,
  parameter IMAGE        = ""
) (
  input  wire                    clk,
  input  wire [ADDRESS_BITS-1:0] address,
  output reg  [WIDTH-1:0]        word_q,
  input  wire                    write,
  input  wire [ADDRESS_BITS-1:0] write_address,
  input  wire [5:0]              write_column,
  input  wire [31:0]             write_bits
);
  localparam COLUMN = LOADABLE != 0 ? 32 : WIDTH;
  localparam COLUMNS = (WIDTH + COLUMN - 1) / COLUMN;
  localparam [COLUMNS-1:0] FIRST_COLUMN = 1;
  localparam COPIES = WIDTH / 32 + 1;

  wire [32*COPIES-1:0] copies = {COPIES{write_bits}};
  wire                 unused_copies = &copies[32*COPIES-1:WIDTH];
  wire [WIDTH-1:0]     word;
  sensor_node_memory #(
    .WIDTH(WIDTH), .COLUMN(COLUMN), .WRITABLE(LOADABLE), .DEPTH(DEPTH), .ADDRESS_BITS(ADDRESS_BITS),
    .IMAGE(IMAGE), .FILE("program")
  ) u_memory (
    .clk(clk), .write(write ? FIRST_COLUMN << write_column : {COLUMNS{1'b0}}),
    .write_address(write_address), .write_word(copies[WIDTH-1:0]), .address(address), .word(word)
  );
  always @(posedge clk) word_q <= word;
endmodule

`default_nettype wire
