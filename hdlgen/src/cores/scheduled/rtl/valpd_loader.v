// The load port: writes parameters and, in a loadable core, a whole program image.
// Handshake: a word moves on a rising edge with valid and ready high. ready is high while the
//            core holds no packet. Send none until the last word of a change has moved.
// Address:   {2'd0, bank[3:0], slot[25:0]}, {2'd1, step[23:0], column[5:0]}, or a setting:
//            {2'd2, 30'd0} is the evidence packet's length less one, and {2'd2, 30'd1} the step
//            that the program loops to. Any other address is ignored.
module valpd_loader #(
  parameter DATA_BITS     = 32,
  parameter PES           = 4,
  parameter BANK_DEPTH    = 512,
  parameter PROGRAM_DEPTH = 512,
  parameter SETTING_BITS  = 8,
  parameter LOADABLE      = 0,
  parameter IMAGE         = ""
) (
  input  wire                    clk,
  input  wire                    rst,
  input  wire                    running,
  input  wire                    empty,
  input  wire [31:0]             address,
  input  wire [DATA_BITS-1:0]    data,
  input  wire                    valid,
  output wire                    ready,
  output reg  [29:0]             offset_q,
  output reg  [DATA_BITS-1:0]    data_q,
  output reg  [PES-1:0]          write_bank_q,
  output reg                     write_program_q,
{% if protects %}
  output wire                    damaged,
{% endif %}
  output wire [SETTING_BITS-1:0] last_beat,
  output wire [SETTING_BITS-1:0] loop_step
);
  initial {write_bank_q, write_program_q} = 0;
  localparam [PES-1:0] FIRST_BANK = 1;

  // The pipeline still writes for some cycles after the program ends.
  reg [4:0] quiet_q;
  initial quiet_q = 5'd0;
  assign ready = quiet_q[4] && empty;

  wire accept = valid && ready && !rst;
  wire to_bank = address[31:30] == 2'd0 && {1'b0, address[25:0]} < BANK_DEPTH[26:0];
  wire to_program = address[31:30] == 2'd1 && {1'b0, address[29:6]} < PROGRAM_DEPTH[24:0];
  always @(posedge clk) begin
    quiet_q         <= rst || running ? 5'd0 : quiet_q + {4'd0, !quiet_q[4]};
    offset_q        <= address[29:0];
    data_q          <= data;
    write_bank_q    <= accept && to_bank ? FIRST_BANK << address[29:26] : {PES{1'b0}};
    write_program_q <= accept && to_program;
  end

  (* mem2reg *) reg [@{"SETTING_BITS" if protects else "SETTING_BITS-1"}:0] settings_q [0:1];
  initial if (IMAGE != "") $readmemh({IMAGE, "settings.hex"}, settings_q);
  always @(posedge clk)
    if (LOADABLE != 0 && accept && address[31:1] == 31'h4000_0000)
{% if protects %}
      settings_q[address[0]] <= {~^data[SETTING_BITS-1:0], data[SETTING_BITS-1:0]};
  assign last_beat = settings_q[0][SETTING_BITS-1:0];
  assign loop_step = settings_q[1][SETTING_BITS-1:0];
  assign damaged   = ~^settings_q[0] || ~^settings_q[1];
{% else %}
      settings_q[address[0]] <= data[SETTING_BITS-1:0];
  assign last_beat = settings_q[0];
  assign loop_step = settings_q[1];
{% endif %}
endmodule
