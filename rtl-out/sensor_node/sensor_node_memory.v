// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// A memory with a read port, a write port for each column, and the registers that a block RAM has.
// Latency: 2 cycles from address to word. A word that is read in the cycle of its write is unknown.
module sensor_node_memory #(
  parameter WIDTH        = 36,
  parameter COLUMN       = WIDTH,  // the bits that are written together
  parameter WRITABLE     = 1,
  parameter DEPTH        = 512,
  parameter ADDRESS_BITS = 9,
  parameter IMAGE        = "",     // the content is in the file {IMAGE, FILE, ".hex"}
  parameter FILE         = "program"
) (
  input  wire                               clk,
  input  wire [(WIDTH+COLUMN-1)/COLUMN-1:0] write,
  input  wire [ADDRESS_BITS-1:0]            write_address,
  input  wire [WIDTH-1:0]                   write_word,
  input  wire [ADDRESS_BITS-1:0]            address,
  output wire [WIDTH-1:0]                   word
);
`ifdef SENSOR_NODE_HARD_BLOCKS
  // The ECP5's DP16KD, whose output register Yosys does not infer. Port A writes and port B reads;
  // a word of 36 bits takes the data pins of both. The included file gives BLOCK_WIDTH, and CONTENT
  // with the INITVALs of each block: row by row, and in a row from the word's lowest bits on.
  `include "sensor_node_blocks.vh"
  localparam PLACE_BITS = BLOCK_WIDTH > 4 ? $clog2(BLOCK_WIDTH) - 1 : $clog2(BLOCK_WIDTH);
  localparam ROW_BITS   = 14 - PLACE_BITS;
  localparam ROWS       = ((DEPTH - 1) >> ROW_BITS) + 1;
  localparam PER_COLUMN = (COLUMN + BLOCK_WIDTH - 1) / BLOCK_WIDTH;
  localparam PER_ROW    = WIDTH / COLUMN * PER_COLUMN + (WIDTH % COLUMN + BLOCK_WIDTH - 1) / BLOCK_WIDTH;
  // In the two widest modes, the address pins below the word's are byte enables.
  localparam [13:0] BYTE_ENABLES = BLOCK_WIDTH == 36 ? 15 : BLOCK_WIDTH == 18 ? 3 : 0;

  wire [13:0] read_pins  = address << PLACE_BITS;
  wire [13:0] write_pins = WRITABLE != 0 ? write_address << PLACE_BITS | BYTE_ENABLES : 0;

  reg [ADDRESS_BITS-1:0] row_q1;
  always @(posedge clk) row_q1 <= address >> ROW_BITS;

  // CONTENT modulo a prime, in hexadecimal.
  function [63:0] checksum(input integer blocks);
    integer    at;
    reg [31:0] rest;
    begin
      rest = 0;
      for (at = blocks - 1; at >= 0; at = at - 1)
        rest = {rest, CONTENT[at*20480 +: 20480]} % 32'd4294967291;
      for (at = 0; at < 8; at = at + 1)
        checksum[8*at +: 8] = rest[4*at +: 4] + (rest[4*at +: 4] < 10 ? "0" : "a" - 8'd10);
    end
  endfunction

  genvar slice, row;
  generate
    // The included file cannot follow IMAGE, and a simulator does. So the folder must have the file
    // that is named after this very content: if it is missing, the folder is another design's.
    if (IMAGE != "" && IMAGE != "./sensor_node_") begin : g_same_image
      localparam [63:0] CHECKSUM = checksum(ROWS * PER_ROW);
      reg mark [0:0];
      initial $readmemh({IMAGE, FILE, "_matches_blocks_", CHECKSUM, ".hex"}, mark);
    end

    for (slice = 0; slice < PER_ROW; slice = slice + 1) begin : g_slice
      localparam NUMBER = slice / PER_COLUMN;  // of its column
      localparam LOW    = NUMBER * COLUMN + slice % PER_COLUMN * BLOCK_WIDTH;
      localparam END    = (NUMBER + 1) * COLUMN < WIDTH ? (NUMBER + 1) * COLUMN : WIDTH;
      localparam BITS   = END - LOW < BLOCK_WIDTH ? END - LOW : BLOCK_WIDTH;

      // Each row's bits are stored at a power of two, so that choosing them takes no multiplier.
      wire [ROWS*64-1:0] rows;
      if (ROWS > 1) begin : g_rows
        // Kept, since the slices of a large memory lie far apart.
        reg [$clog2(ROWS)-1:0] row_q2;
        (* keep *) always @(posedge clk) row_q2 <= row_q1;
        assign word[LOW +: BITS] = rows[{row_q2, 6'd0} +: BITS];
      end else begin : g_one_row
        assign word[LOW +: BITS] = rows[BITS-1:0];
      end

      for (row = 0; row < ROWS; row = row + 1) begin : g_row
        localparam [20479:0] INIT = CONTENT[(row*PER_ROW+slice)*20480 +: 20480];

        wire        enable = WRITABLE != 0 && write[NUMBER] && write_address >> ROW_BITS == row;
        wire [35:0] in = WRITABLE != 0 ? write_word[LOW +: BITS] : 0;
        wire [35:0] out;
        assign rows[row*64 +: 64] = BLOCK_WIDTH == 36 ? out : out >> 18;
        DP16KD #(
 .INITVAL_00(INIT[0 +: 320]), .INITVAL_01(INIT[320 +: 320]), .INITVAL_02(INIT[640 +: 320]),
 .INITVAL_03(INIT[960 +: 320]), .INITVAL_04(INIT[1280 +: 320]), .INITVAL_05(INIT[1600 +: 320]),
 .INITVAL_06(INIT[1920 +: 320]), .INITVAL_07(INIT[2240 +: 320]), .INITVAL_08(INIT[2560 +: 320]),
 .INITVAL_09(INIT[2880 +: 320]), .INITVAL_0A(INIT[3200 +: 320]), .INITVAL_0B(INIT[3520 +: 320]),
 .INITVAL_0C(INIT[3840 +: 320]), .INITVAL_0D(INIT[4160 +: 320]), .INITVAL_0E(INIT[4480 +: 320]),
 .INITVAL_0F(INIT[4800 +: 320]), .INITVAL_10(INIT[5120 +: 320]), .INITVAL_11(INIT[5440 +: 320]),
 .INITVAL_12(INIT[5760 +: 320]), .INITVAL_13(INIT[6080 +: 320]), .INITVAL_14(INIT[6400 +: 320]),
 .INITVAL_15(INIT[6720 +: 320]), .INITVAL_16(INIT[7040 +: 320]), .INITVAL_17(INIT[7360 +: 320]),
 .INITVAL_18(INIT[7680 +: 320]), .INITVAL_19(INIT[8000 +: 320]), .INITVAL_1A(INIT[8320 +: 320]),
 .INITVAL_1B(INIT[8640 +: 320]), .INITVAL_1C(INIT[8960 +: 320]), .INITVAL_1D(INIT[9280 +: 320]),
 .INITVAL_1E(INIT[9600 +: 320]), .INITVAL_1F(INIT[9920 +: 320]), .INITVAL_20(INIT[10240 +: 320]),
 .INITVAL_21(INIT[10560 +: 320]), .INITVAL_22(INIT[10880 +: 320]), .INITVAL_23(INIT[11200 +: 320]),
 .INITVAL_24(INIT[11520 +: 320]), .INITVAL_25(INIT[11840 +: 320]), .INITVAL_26(INIT[12160 +: 320]),
 .INITVAL_27(INIT[12480 +: 320]), .INITVAL_28(INIT[12800 +: 320]), .INITVAL_29(INIT[13120 +: 320]),
 .INITVAL_2A(INIT[13440 +: 320]), .INITVAL_2B(INIT[13760 +: 320]), .INITVAL_2C(INIT[14080 +: 320]),
 .INITVAL_2D(INIT[14400 +: 320]), .INITVAL_2E(INIT[14720 +: 320]), .INITVAL_2F(INIT[15040 +: 320]),
 .INITVAL_30(INIT[15360 +: 320]), .INITVAL_31(INIT[15680 +: 320]), .INITVAL_32(INIT[16000 +: 320]),
 .INITVAL_33(INIT[16320 +: 320]), .INITVAL_34(INIT[16640 +: 320]), .INITVAL_35(INIT[16960 +: 320]),
 .INITVAL_36(INIT[17280 +: 320]), .INITVAL_37(INIT[17600 +: 320]), .INITVAL_38(INIT[17920 +: 320]),
 .INITVAL_39(INIT[18240 +: 320]), .INITVAL_3A(INIT[18560 +: 320]), .INITVAL_3B(INIT[18880 +: 320]),
 .INITVAL_3C(INIT[19200 +: 320]), .INITVAL_3D(INIT[19520 +: 320]), .INITVAL_3E(INIT[19840 +: 320]),
 .INITVAL_3F(INIT[20160 +: 320]),
          .DATA_WIDTH_A(BLOCK_WIDTH), .DATA_WIDTH_B(BLOCK_WIDTH),
          .REGMODE_A("OUTREG"), .REGMODE_B("OUTREG"), .GSR("AUTO")
        ) u_block (
 .ADA0(write_pins[0]), .ADA1(write_pins[1]), .ADA2(write_pins[2]), .ADA3(write_pins[3]),
 .ADA4(write_pins[4]), .ADA5(write_pins[5]), .ADA6(write_pins[6]), .ADA7(write_pins[7]),
 .ADA8(write_pins[8]), .ADA9(write_pins[9]), .ADA10(write_pins[10]), .ADA11(write_pins[11]),
 .ADA12(write_pins[12]), .ADA13(write_pins[13]),
 .ADB0(read_pins[0]), .ADB1(read_pins[1]), .ADB2(read_pins[2]), .ADB3(read_pins[3]),
 .ADB4(read_pins[4]), .ADB5(read_pins[5]), .ADB6(read_pins[6]), .ADB7(read_pins[7]),
 .ADB8(read_pins[8]), .ADB9(read_pins[9]), .ADB10(read_pins[10]), .ADB11(read_pins[11]),
 .ADB12(read_pins[12]), .ADB13(read_pins[13]),
 .DIA0(in[0]), .DIA1(in[1]), .DIA2(in[2]), .DIA3(in[3]),
 .DIA4(in[4]), .DIA5(in[5]), .DIA6(in[6]), .DIA7(in[7]),
 .DIA8(in[8]), .DIA9(in[9]), .DIA10(in[10]), .DIA11(in[11]),
 .DIA12(in[12]), .DIA13(in[13]), .DIA14(in[14]), .DIA15(in[15]),
 .DIA16(in[16]), .DIA17(in[17]),
 .DIB0(in[18]), .DIB1(in[19]), .DIB2(in[20]), .DIB3(in[21]),
 .DIB4(in[22]), .DIB5(in[23]), .DIB6(in[24]), .DIB7(in[25]),
 .DIB8(in[26]), .DIB9(in[27]), .DIB10(in[28]), .DIB11(in[29]),
 .DIB12(in[30]), .DIB13(in[31]), .DIB14(in[32]), .DIB15(in[33]),
 .DIB16(in[34]), .DIB17(in[35]),
 .DOA0(out[0]), .DOA1(out[1]), .DOA2(out[2]), .DOA3(out[3]),
 .DOA4(out[4]), .DOA5(out[5]), .DOA6(out[6]), .DOA7(out[7]),
 .DOA8(out[8]), .DOA9(out[9]), .DOA10(out[10]), .DOA11(out[11]),
 .DOA12(out[12]), .DOA13(out[13]), .DOA14(out[14]), .DOA15(out[15]),
 .DOA16(out[16]), .DOA17(out[17]),
 .DOB0(out[18]), .DOB1(out[19]), .DOB2(out[20]), .DOB3(out[21]),
 .DOB4(out[22]), .DOB5(out[23]), .DOB6(out[24]), .DOB7(out[25]),
 .DOB8(out[26]), .DOB9(out[27]), .DOB10(out[28]), .DOB11(out[29]),
 .DOB12(out[30]), .DOB13(out[31]), .DOB14(out[32]), .DOB15(out[33]),
 .DOB16(out[34]), .DOB17(out[35]),
          .CLKA(clk), .CEA(enable), .OCEA(1'b1), .WEA(1'b1), .RSTA(1'b0),
          .CLKB(clk), .CEB(1'b1), .OCEB(1'b1), .WEB(1'b0), .RSTB(1'b0),
          .CSA0(1'b0), .CSA1(1'b0), .CSA2(1'b0), .CSB0(1'b0), .CSB1(1'b0), .CSB2(1'b0)
        );
      end
    end
  endgenerate
`else
  (* rom_style = "block", ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words [0:DEPTH-1];
  initial if (IMAGE != "") $readmemh({IMAGE, FILE, ".hex"}, words);

  reg [WIDTH-1:0] word_q1, word_q2;
  always @(posedge clk) begin
    word_q1 <= words[address];
    word_q2 <= word_q1;
  end
  assign word = word_q2;

  genvar low;
  generate
    if (WRITABLE != 0) begin : g_writable
      for (low = 0; low < WIDTH; low = low + COLUMN) begin : g_column
        localparam BITS = WIDTH - low < COLUMN ? WIDTH - low : COLUMN;
        always @(posedge clk)
          if (write[low/COLUMN]) words[write_address][low +: BITS] <= write_word[low +: BITS];
      end
    end else begin : g_fixed
      wire unused_write = &{write, write_address, write_word};
    end
  endgenerate
`endif
endmodule

`default_nettype wire
