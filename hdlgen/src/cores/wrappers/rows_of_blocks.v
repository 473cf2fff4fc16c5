@{about[:-1]}
  `include "valpd_blocks.vh"
  localparam PLACE_BITS = BLOCK_WIDTH > 4 ? $clog2(BLOCK_WIDTH) - 1 : $clog2(BLOCK_WIDTH);
  localparam ROW_BITS   = 14 - PLACE_BITS;
  localparam ROWS       = ((DEPTH - 1) >> ROW_BITS) + 1;
  localparam PER_COLUMN = (COLUMN + BLOCK_WIDTH - 1) / BLOCK_WIDTH;
  localparam PER_ROW    = WIDTH / COLUMN * PER_COLUMN + (WIDTH % COLUMN + BLOCK_WIDTH - 1) / BLOCK_WIDTH;
@{pins[:-1]}

  reg [ADDRESS_BITS-1:0] row_q1;
  always @(posedge clk) row_q1 <= address >> ROW_BITS;
{% if reads_twice %}
  reg [ADDRESS_BITS-1:0] other_row_q1, other_row_q2;
  always @(posedge clk) {other_row_q2, other_row_q1} <= {other_row_q1, other_address >> ROW_BITS};
{% endif %}

  // CONTENT modulo a prime, in hexadecimal.
  function [63:0] checksum(input integer blocks);
    integer    at;
    reg [31:0] rest;
    begin
      rest = 0;
      for (at = blocks - 1; at >= 0; at = at - 1)
        rest = {rest, CONTENT[at*@{parameter_bits} +: @{parameter_bits}]} % 32'd@{prime};
      for (at = 0; at < 8; at = at + 1)
        checksum[8*at +: 8] = rest[4*at +: 4] + (rest[4*at +: 4] < 10 ? "0" : "a" - 8'd10);
    end
  endfunction

  genvar slice, row;
  generate
    // The included file cannot follow IMAGE, and a simulator does. So the folder must have the file
    // that is named after this very content: if it is missing, the folder is another design's.
    if (IMAGE != "" && IMAGE != "./valpd_") begin : g_same_image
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
{% if reads_twice %}
      wire [ROWS*64-1:0] other_rows;
      assign other_word[LOW +: BITS] = ROWS > 1 ? other_rows[{other_row_q2, 6'd0} +: BITS] : other_rows[BITS-1:0];
{% endif %}
{% if block_registers %}
      if (ROWS > 1) begin : g_rows
        // Kept, since the slices of a large memory lie far apart.
        reg [$clog2(ROWS)-1:0] row_q2;
        (* keep *) always @(posedge clk) row_q2 <= row_q1;
        assign word[LOW +: BITS] = rows[{row_q2, 6'd0} +: BITS];
      end else begin : g_one_row
        assign word[LOW +: BITS] = rows[BITS-1:0];
      end
{% else %}
      reg  [BITS-1:0]    slice_q2;
      always @(posedge clk) slice_q2 <= ROWS > 1 ? rows[{row_q1, 6'd0} +: BITS] : rows[BITS-1:0];
      assign word[LOW +: BITS] = slice_q2;
{% endif %}

      for (row = 0; row < ROWS; row = row + 1) begin : g_row
        localparam [@{parameter_bits - 1}:0] INIT = CONTENT[(row*PER_ROW+slice)*@{parameter_bits} +: @{parameter_bits}];

        wire        enable = WRITABLE != 0 && write[NUMBER] && write_address >> ROW_BITS == row;
        wire [35:0] in = WRITABLE != 0 ? write_word[LOW +: BITS] : 0;
        wire [35:0] out;
@{block[:-1]}
      end
    end
  endgenerate
