// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// One column of a crossbar: registers the word of one bank, or else `otherwise`.
// `choice` is the bank's number or, with more than four banks, has a bit for each: that takes fewer
// levels of LUTs.
// With STEERED, each bit of `otherwise` stands in for the number's highest bit while `enable` is
// high. A choice among two banks and a constant then takes one LUT a bit.
module sensor_node_select #(
  parameter WIDTH       = 27,
  parameter BANKS       = 4,
  parameter CHOICE_BITS = 2,
  parameter STEERED     = 0
) (
  input  wire                   clk,
  input  wire                   enable,
  input  wire [CHOICE_BITS-1:0] choice,
  input  wire [BANKS*WIDTH-1:0] words,
  input  wire [WIDTH-1:0]       otherwise,
  output reg  [WIDTH-1:0]       word_q
);
  reg [WIDTH-1:0] chosen;
  genvar pair;
  generate
    if (BANKS > 4) begin : g_bit_each
      // Kept, or Yosys chains the LUTs that should stand side by side.
      (* keep *) wire [(BANKS+1)/2*WIDTH-1:0] pairs;
      for (pair = 0; 2 * pair < BANKS; pair = pair + 1) begin : g_pair
        localparam LEFT = 2 * pair, RIGHT = LEFT + 1 < BANKS ? LEFT + 1 : LEFT;
        assign pairs[pair*WIDTH +: WIDTH] = words[LEFT*WIDTH +: WIDTH] & {WIDTH{choice[LEFT]}}
                                          | words[RIGHT*WIDTH +: WIDTH] & {WIDTH{choice[RIGHT]}};
      end
      integer next;
      always @* begin
        chosen = {WIDTH{1'b0}};
        for (next = 0; 2 * next < BANKS; next = next + 1) chosen = chosen | pairs[next*WIDTH +: WIDTH];
      end
    end else begin : g_number
      // A tree of two-way choices, halved in place at each level.
      reg [BANKS*WIDTH-1:0] tree;
      reg [WIDTH-1:0]       upper;
      integer level, left;
      always @* begin
        tree = words;
        for (level = 0; level < CHOICE_BITS; level = level + 1) begin
          upper = STEERED != 0 && level == CHOICE_BITS - 1 ? otherwise : {WIDTH{choice[level]}};
          for (left = 0; left + (1 << level) < BANKS; left = left + (2 << level))
            tree[left*WIDTH +: WIDTH] =
              upper & tree[(left+(1<<level))*WIDTH +: WIDTH] | ~upper & tree[left*WIDTH +: WIDTH];
        end
        chosen = tree[WIDTH-1:0];
      end
    end
  endgenerate

  always @(posedge clk) word_q <= enable ? chosen : otherwise;
endmodule

`default_nettype wire
