{% set block_registers = true %}
{% set about %}
  // The ECP5's DP16KD, whose output register Yosys does not infer. Port A writes and port B reads;
  // a word of 36 bits takes the data pins of both. The included file gives BLOCK_WIDTH, and CONTENT
  // with the INITVALs of each block: row by row, and in a row from the word's lowest bits on.
{% endset %}
{% set pins %}
  // In the two widest modes, the address pins below the word's are byte enables.
  localparam [13:0] BYTE_ENABLES = BLOCK_WIDTH == 36 ? 15 : BLOCK_WIDTH == 18 ? 3 : 0;

  wire [13:0] read_pins  = address << PLACE_BITS;
{% if reads_twice %}
  wire [13:0] write_pins = other_address << PLACE_BITS;  // here port A reads too
{% else %}
  wire [13:0] write_pins = WRITABLE != 0 ? write_address << PLACE_BITS | BYTE_ENABLES : 0;
{% endif %}
{% endset %}
{% set block %}
        assign rows[row*64 +: 64] = BLOCK_WIDTH == 36 ? out : out >> 18;
{% if reads_twice %}
        assign other_rows[row*64 +: 64] = out;
{% endif %}
        DP16KD #(
{% for row in range(64)|batch(3) %}
         {% for part in row %} .INITVAL_@{part // 16}@{"0123456789ABCDEF"[part % 16]}(INIT[@{320 * part} +: 320]),{% endfor +%}
{% endfor %}
          .DATA_WIDTH_A(BLOCK_WIDTH), .DATA_WIDTH_B(BLOCK_WIDTH),
          .REGMODE_A("OUTREG"), .REGMODE_B("OUTREG"), .GSR("AUTO")
        ) u_block (
{% for pin, wire, low, bits in [("ADA", "write_pins", 0, 14), ("ADB", "read_pins", 0, 14), ("DIA", "in", 0, 18), ("DIB", "in", 18, 18), ("DOA", "out", 0, 18), ("DOB", "out", 18, 18)] %}
{% for row in range(bits)|batch(4) %}
         {% for bit in row %} .@{pin}@{bit}(@{wire}[@{low + bit}]),{% endfor +%}
{% endfor %}
{% endfor %}
          .CLKA(clk), .CEA(@{"1'b1" if reads_twice else "enable"}), .OCEA(1'b1), .WEA(1'b@{0 if reads_twice else 1}), .RSTA(1'b0),
          .CLKB(clk), .CEB(1'b1), .OCEB(1'b1), .WEB(1'b0), .RSTB(1'b0),
          .CSA0(1'b0), .CSA1(1'b0), .CSA2(1'b0), .CSB0(1'b0), .CSB1(1'b0), .CSB2(1'b0)
        );
{% endset %}
