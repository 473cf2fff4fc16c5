// The register map, between the bus's accesses and the core's ports. datasheet.md describes it.
// An access that the core is not ready for is refused and has no effect, so the bus never waits.
// A beat or a load is offered for one cycle, the one after its ready was seen high: the core
// lowers neither ready unless it is given a beat or a reset.
module valpd_axil_registers #(
{% if fetches %}
  parameter [19:0] FIRST_PAGE = 20'd0,
{% endif %}
  parameter        LANES      = 1,
  parameter        FIELD_BITS = 32,
  parameter        WRITABLE   = 0,
  parameter [31:0] IDENTITY   = 32'd0
) (
  input  wire                        clk,
  input  wire                        rst,
  output reg                         irq_q,
  input  wire                        write,
  input  wire [9:0]                  write_address,
  input  wire [31:0]                 write_data,
  input  wire [3:0]                  write_strobes,
  output wire                        write_allowed,
  input  wire                        read,
  input  wire [9:0]                  read_address,
  output reg  [31:0]                 read_data,
  output reg                         read_allowed,
  output wire                        core_rst,
{% if guarded %}
  input  wire                        program_fault,
{% endif %}
{% if protects %}
  input  wire                        fault,
{% endif %}
{% if fetches %}
  output wire [31:0]                 program_address,
{% endif %}
  output wire [@{fields}*FIELD_BITS-1:0] s_axis_tdata,
  output reg                         s_axis_tuser,
  output reg                         s_axis_tlast,
  output reg                         s_axis_tvalid,
  input  wire                        s_axis_tready,
  input  wire [LANES*FIELD_BITS-1:0] m_axis_tdata,
  input  wire [2*LANES:0]            m_axis_tuser,
  input  wire                        m_axis_tlast,
  input  wire                        m_axis_tvalid,
  output reg                         m_axis_tready,
{% if updates %}
  output reg                         update_valid,
  input  wire                        update_ready,
  output reg                         update_first,
  input  wire                        update_refused,
  input  wire                        updating,
{% endif %}
  output reg  [31:0]                 load_address,
  output wire [FIELD_BITS-1:0]       load_data,
  output reg                         load_valid,
  input  wire                        load_ready
);
  // Word addresses: single registers, then windows with a word for each lane.
  localparam [9:0] MAGIC = 10'd0, HASH = 10'd1, STATUS = 10'd2, CONTROL = 10'd3;
  localparam [9:0] IRQ_ENABLE = 10'd4, HIGH = 10'd5, LOAD_ADDRESS = 10'd6, LOAD_DATA = 10'd7;
  localparam [3:0] EVIDENCE = 4'd1, RESULT = 4'd2, RESULT_HIGH = 4'd3, FLAGS = 4'd4;
  localparam       WIDE = FIELD_BITS > 32;
  localparam [63:0] LANE_EXISTS = {64{1'b1}} >> (64 - LANES);

  reg  [31:0]      high_q;
  reg  [3:0]       irq_enable_q;
  reg  [2*LANES:0] flags_q;
  reg              reset_q, refused_q;
  wire [4:0]       status = {m_axis_tlast, refused_q, load_ready, m_axis_tvalid, s_axis_tready};
  wire [63:0]      word = {high_q, write_data};

  assign core_rst  = rst || reset_q;
  assign load_data = word[FIELD_BITS-1:0];
  assign s_axis_tdata[FIELD_BITS-1:0] = word[FIELD_BITS-1:0];

  wire [5:0] write_lane  = write_address[5:0];
  wire       to_evidence = write_address[9:6] == EVIDENCE && @{"write_lane < 6'd" ~ words if words else "LANE_EXISTS[write_lane]"};
  wire       to_load     = write_address == LOAD_DATA && WRITABLE != 0;
  wire       to_control  = write_address == CONTROL;
  wire       to_enable   = write_address == IRQ_ENABLE;
  wire       to_high     = write_address == HIGH && WIDE;
  wire       to_address  = write_address == LOAD_ADDRESS && WRITABLE != 0;
  // A word for the core is written whole, or with no strobe at all, which does nothing.
  wire       sends       = to_evidence && write_strobes == 4'hf && s_axis_tready;
  wire       loads       = to_load && write_strobes == 4'hf && load_ready;
  wire       commands    = write && to_control && write_strobes[0];
{% if fetches %}
  // A page of 4 KiB, written whole. Any other address is refused.
  localparam [9:0] PROGRAM_ADDRESS = 10'd8;
  wire to_program = write_address == PROGRAM_ADDRESS && write_strobes == 4'hf && write_data[11:0] == 12'd0;
  reg [19:0] page_q;
  assign program_address = {page_q, 12'd0};
  always @(posedge clk)
    if (rst) page_q <= FIRST_PAGE;
    else if (write && to_program) page_q <= write_data[31:12];

{% endif %}
{% if updates %}
  localparam [9:0] UPDATE_FIRST = 10'd9, UPDATE_NEXT = 10'd10, UPDATE_STATUS = 10'd11;
  wire updates = (write_address == UPDATE_FIRST || write_address == UPDATE_NEXT) && write_strobes == 4'hf && update_ready;
  reg  updated_q;  // like the tables, it outlasts a reset
  initial {updated_q, update_valid} = 2'b00;
  always @(posedge clk) begin
    update_valid <= write && updates && !core_rst;
    update_first <= write_address == UPDATE_FIRST;
    if (updating) updated_q <= 1'b1;
  end

{% endif %}
  assign write_allowed = @{"updates || " if updates else ""}@{"to_program || " if fetches else ""}sends || loads || to_control || to_enable || to_high || to_address
                         || ((to_evidence || to_load) && write_strobes == 4'h0);

  genvar lane;
  generate
    for (lane = 1; lane < @{fields}; lane = lane + 1) begin : g_lane
      localparam NUMBER = lane;
      reg [FIELD_BITS-1:0] word_q;
      always @(posedge clk)
        if (core_rst || s_axis_tvalid) word_q <= {FIELD_BITS{1'b0}};
        else if (write && sends && write_lane == NUMBER[5:0]) word_q <= word[FIELD_BITS-1:0];
      assign s_axis_tdata[lane*FIELD_BITS +: FIELD_BITS] = word_q;
    end
  endgenerate

  // Only as many address bits choose a lane as there are lanes to choose from.
  localparam LANE_MASK = (1 << $clog2(LANES)) - 1;
  wire [5:0] read_lane = read_address[5:0] & LANE_MASK[5:0];
  reg [63:0] result;
  reg [1:0]  lane_flags;
  integer    i;
  always @* begin
    {result, lane_flags} = 66'd0;
    for (i = 0; i < LANES; i = i + 1)
      if (read_lane == i[5:0]) begin
        result[FIELD_BITS-1:0] = m_axis_tdata[i*FIELD_BITS +: FIELD_BITS];
        lane_flags = {flags_q[LANES+i], flags_q[i]};
      end

    read_allowed = LANE_EXISTS[read_address[5:0]];
    case (read_address[9:6])
      RESULT:      {read_allowed, read_data} = {read_allowed && m_axis_tvalid, result[31:0]};
      RESULT_HIGH: {read_allowed, read_data} = {read_allowed && m_axis_tvalid && WIDE, result[63:32]};
      FLAGS:       read_data = {29'd0, flags_q[2*LANES], lane_flags};
      default:
        case (read_address)
          MAGIC:      {read_allowed, read_data} = {1'b1, 32'h7670_6431};
          HASH:       {read_allowed, read_data} = {1'b1, IDENTITY};
{% if updates %}
          STATUS:     {read_allowed, read_data} = {1'b1, 24'd0, updating, @{"fault" if protects else "1'b0"}, @{"program_fault" if guarded else "1'b0"}, status};
          UPDATE_STATUS: {read_allowed, read_data} = {1'b1, 28'd0, updated_q, update_refused, updating, !update_ready};
{% elif protects %}
          STATUS:     {read_allowed, read_data} = {1'b1, 25'd0, fault, @{"program_fault" if guarded else "1'b0"}, status};
{% else %}
          STATUS:     {read_allowed, read_data} = {1'b1, @{"26'd0, program_fault" if guarded else "27'd0"}, status};
{% endif %}
{% if fetches %}
          PROGRAM_ADDRESS: {read_allowed, read_data} = {1'b1, program_address};
{% endif %}
          IRQ_ENABLE: {read_allowed, read_data} = {1'b1, 28'd0, irq_enable_q};
          default:    {read_allowed, read_data} = 33'd0;
        endcase
    endcase
  end

  integer part;
  always @(posedge clk) begin
    reset_q       <= commands && write_data[0];
    s_axis_tvalid <= write && sends && write_lane == 6'd0;
    load_valid    <= write && loads;
    m_axis_tready <= read && read_address == {RESULT, 6'd0} && m_axis_tvalid;
    irq_q         <= |(status[3:0] & irq_enable_q);
    if (m_axis_tready) flags_q <= m_axis_tuser;
    if (s_axis_tvalid) {s_axis_tuser, s_axis_tlast} <= 2'b00;
    if (commands) {s_axis_tuser, s_axis_tlast} <= write_data[2:1];
    if (commands && write_data[3]) refused_q <= 1'b0;
    if ((write && !write_allowed) || (read && !read_allowed)) refused_q <= 1'b1;
    if (write && to_enable && write_strobes[0]) irq_enable_q <= write_data[3:0];
    for (part = 0; part < 4; part = part + 1)
      if (write && write_strobes[part]) begin
        if (to_high) high_q[8*part +: 8] <= write_data[8*part +: 8];
        if (to_address) load_address[8*part +: 8] <= write_data[8*part +: 8];
      end
    if (core_rst) begin
      {s_axis_tuser, s_axis_tlast, s_axis_tvalid, m_axis_tready, load_valid, refused_q} <= 6'd0;
      flags_q <= {2*LANES+1{1'b0}};
    end
    // The load address starts at one that the core ignores.
    if (rst) {reset_q, irq_q, irq_enable_q, high_q, load_address} <= {38'd0, 32'hffff_ffff};
  end

  wire unused_high = &word;
endmodule
