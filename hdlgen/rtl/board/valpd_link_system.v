// The core behind its UART link, with nothing that belongs to one board or FPGA.
// Line:  1 Mbit/s until the host asks for more, eight data bits, no parity, one stop bit; valpd's
//        docs/reference/serial.md has the frames.
// Reset: hold is asynchronous and active high. The system starts 1024 cycles after it falls, since
//        an iCE40's block RAM reads zero for some microseconds after configuration.
module valpd_link_system #(
  parameter MHZ = 36  // of clk: a whole number from 16 to 255
) (
  input  wire clk,
  input  wire hold,
  input  wire rx,
  output wire tx,
  output wire running,
  output wire faulted  // the last frame was refused
);
  localparam LANES = @{lanes}, WORD_BITS = @{word_bits}, FIELD_BITS = @{field_bits};
  localparam BEAT_BYTES = @{beat_bytes}, DATA_BITS = @{data_bits}, LOAD_BYTES = @{load_bytes};
  localparam [31:0] IDENTITY = 32'h@{identity};
  localparam [7:0]  PROTOCOL = @{version};

  reg [1:0]  released_q;
  reg [10:0] waited_q;
  initial {released_q, waited_q} = 0;
  assign running = waited_q[10];
  always @(posedge clk) begin
    released_q <= {released_q[0], !hold};
    waited_q   <= released_q[1] ? waited_q + {10'd0, !running} : 11'd0;
  end

  wire [LANES*FIELD_BITS-1:0] evidence_data, result_data;
  wire [2*LANES:0]            result_user;
  wire [FIELD_BITS-1:0]       load_data;
  wire [31:0]                 load_address;
  wire [7:0]                  byte_in, byte_out;
  wire core_reset, shift, load_valid, load_ready;
  wire evidence_user, evidence_last, evidence_valid, evidence_ready;
  wire result_last, result_valid, result_ready;

  valpd_link u_link (
    .clock(clk), .reset(!running), .period(MHZ[7:0] - 8'd1),
    .description({16'd0, IDENTITY, MHZ[7:0], PROTOCOL}), .writable(1'b@{writable}),
    .beat_end(BEAT_BYTES[9:0] - 10'd1), .load_end(LOAD_BYTES[9:0] - 10'd1),
    .rx(rx), .tx(tx), .faulted(faulted), .core_reset(core_reset),
    .byte_in(byte_in), .byte_out(byte_out), .shift(shift),
    .evidence_valid(evidence_valid), .evidence_ready(evidence_ready),
    .load_valid(load_valid), .load_ready(load_ready),
    .result_valid(result_valid), .result_last(result_last), .result_ready(result_ready)
  );

  valpd_link_record #(
    .LANES(LANES), .WORD_BITS(WORD_BITS), .FIELD_BITS(FIELD_BITS),
    .BEAT_BYTES(BEAT_BYTES), .DATA_BITS(DATA_BITS), .LOAD_BYTES(LOAD_BYTES)
  ) u_record (
    .clk(clk), .shift(shift), .byte_in(byte_in), .byte_out(byte_out),
    .evidence_data(evidence_data), .evidence_user(evidence_user), .evidence_last(evidence_last),
    .load_address(load_address), .load_data(load_data), .capture(result_ready),
    .result_data(result_data), .result_user(result_user), .result_last(result_last)
  );

{% if guarded %}
  // The host sees that in the flags of an answer.
  wire unused_program_fault;
{% endif %}
{% if protects %}
  // A damaged core raises every flag of its answers, which tells the host.
  wire unused_fault;
{% endif %}
  @{name} u_core (
    .clk(clk), .rst(core_reset),@{" .program_fault(unused_program_fault)," if guarded else ""}@{" .out_fault(unused_fault)," if protects else ""}
    .s_axis_tdata(evidence_data), .s_axis_tuser(evidence_user), .s_axis_tlast(evidence_last),
    .s_axis_tvalid(evidence_valid), .s_axis_tready(evidence_ready),
    .m_axis_tdata(result_data), .m_axis_tuser(result_user), .m_axis_tlast(result_last),
    .m_axis_tvalid(result_valid), .m_axis_tready(result_ready){% if writable %},
    .load_address(load_address), .load_data(load_data),
    .load_valid(load_valid), .load_ready(load_ready)
  );
{% else %}

  );

  // The core has no load port, and the link refuses loads.
  assign load_ready = 1'b1;
  wire unused_load = &{load_address, load_data, load_valid};
{% endif %}
endmodule
