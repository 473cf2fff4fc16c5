// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// An unsigned product, with the registers that a DSP block has.
// Latency: 1 cycle, or 2 with REGISTER_INPUTS.
module sensor_node_dsp #(
  parameter BITS            = 18,
  parameter REGISTER_INPUTS = 0
) (
  input  wire              clk,
  input  wire [BITS-1:0]   a,
  input  wire [BITS-1:0]   b,
  output wire [2*BITS-1:0] product
);
`ifdef SENSOR_NODE_HARD_BLOCKS
  // The ECP5's MULT18X18D, whose registers Yosys does not infer.
  wire [17:0] left = a, right = b;
  wire [35:0] result;
  assign product = result[2*BITS-1:0];
  localparam INPUT_CLOCK = REGISTER_INPUTS != 0 ? "CLK0" : "NONE";
  MULT18X18D #(
    .REG_INPUTA_CLK(INPUT_CLOCK), .REG_INPUTB_CLK(INPUT_CLOCK), .REG_OUTPUT_CLK("CLK0")
  ) u_block (
 .A0(left[0]), .A1(left[1]), .A2(left[2]), .A3(left[3]), .A4(left[4]), .A5(left[5]),
 .A6(left[6]), .A7(left[7]), .A8(left[8]), .A9(left[9]), .A10(left[10]), .A11(left[11]),
 .A12(left[12]), .A13(left[13]), .A14(left[14]), .A15(left[15]), .A16(left[16]), .A17(left[17]),
 .B0(right[0]), .B1(right[1]), .B2(right[2]), .B3(right[3]), .B4(right[4]), .B5(right[5]),
 .B6(right[6]), .B7(right[7]), .B8(right[8]), .B9(right[9]), .B10(right[10]), .B11(right[11]),
 .B12(right[12]), .B13(right[13]), .B14(right[14]), .B15(right[15]), .B16(right[16]), .B17(right[17]),
 .P0(result[0]), .P1(result[1]), .P2(result[2]), .P3(result[3]), .P4(result[4]), .P5(result[5]),
 .P6(result[6]), .P7(result[7]), .P8(result[8]), .P9(result[9]), .P10(result[10]), .P11(result[11]),
 .P12(result[12]), .P13(result[13]), .P14(result[14]), .P15(result[15]), .P16(result[16]), .P17(result[17]),
 .P18(result[18]), .P19(result[19]), .P20(result[20]), .P21(result[21]), .P22(result[22]), .P23(result[23]),
 .P24(result[24]), .P25(result[25]), .P26(result[26]), .P27(result[27]), .P28(result[28]), .P29(result[29]),
 .P30(result[30]), .P31(result[31]), .P32(result[32]), .P33(result[33]), .P34(result[34]), .P35(result[35]),
    .SIGNEDA(1'b0), .SIGNEDB(1'b0), .SOURCEA(1'b0), .SOURCEB(1'b0),
    .CLK0(clk), .CE0(1'b1), .RST0(1'b0)
  );
`else
  reg [BITS-1:0]   a_q, b_q;
  reg [2*BITS-1:0] product_q;
  wire [BITS-1:0]  left  = REGISTER_INPUTS != 0 ? a_q : a;
  wire [BITS-1:0]  right = REGISTER_INPUTS != 0 ? b_q : b;
  always @(posedge clk) begin
    {a_q, b_q} <= {a, b};
    product_q  <= left * right;
  end
  assign product = product_q;
`endif
endmodule

`default_nettype wire
