// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The storage of a FIFO. Its user keeps the addresses, and never needs a word while it is written.
// Timing: write and write_address come a cycle before their word, and read and read_address a cycle
//         before head, which holds otherwise.
module sensor_node_queue #(
  parameter WIDTH     = 32,
  parameter BITS      = 4,
  parameter BLOCK_RAM = 0   // else the words are in LUTs or in flip-flops
) (
  input  wire             clk,
  input  wire             write,
  input  wire [BITS-1:0]  write_address,
  input  wire [WIDTH-1:0] word,
  input  wire             read,
  input  wire [BITS-1:0]  read_address,
  output wire [WIDTH-1:0] head
);
  // Kept, so that each queue has its own copy.
  reg            write_q;
  reg [BITS-1:0] write_address_q;
  initial write_q = 1'b0;
  (* keep *) always @(posedge clk) {write_q, write_address_q} <= {write, write_address};

  integer place;
  generate
    if (BLOCK_RAM != 0) begin : g_block
      (* ram_style = "block", no_rw_check *) reg [WIDTH-1:0] words [0:(1<<BITS)-1];
      initial for (place = 0; place < 1 << BITS; place = place + 1) words[place] = {WIDTH{1'b0}};

      reg [WIDTH-1:0] head_q;
      always @(posedge clk) begin
        if (write_q) words[write_address_q] <= word;
        if (read) head_q <= words[read_address];
      end
      assign head = head_q;
    end else begin : g_logic
      (* ram_style = "distributed" *) reg [WIDTH-1:0] words [0:(1<<BITS)-1];
      initial for (place = 0; place < 1 << BITS; place = place + 1) words[place] = {WIDTH{1'b0}};

      // Its initial value stops Yosys from moving this register behind the memory.
      reg [BITS-1:0] read_address_q;
      initial read_address_q = 0;
      (* keep *) always @(posedge clk) if (read) read_address_q <= read_address;
      always @(posedge clk) if (write_q) words[write_address_q] <= word;
      assign head = words[read_address_q];
    end
  endgenerate
endmodule

`default_nettype wire
