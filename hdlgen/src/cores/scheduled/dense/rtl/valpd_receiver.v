// Controls the evidence port, whose words wait in the groups' queues. It makes every packet as long
// as the program expects, so that one bad packet cannot shift the next: a short one is filled with
// zeros, a long one is cut, and both are tagged.
// Handshake: AXI4-Stream. tready depends on registers alone.
// Timing:    a beat that is popped in cycle t leaves the queues in t + 1, with its packet's tag if last.
module valpd_receiver #(
  parameter LENGTH_BITS = 8,
  parameter QUEUE_BITS  = 4
) (
  input  wire                   clk,
  input  wire                   rst,
  input  wire [LENGTH_BITS-1:0] last_beat,  // the packet's length less one
  input  wire                   tuser,      // in the first beat: answer with val alone
  input  wire                   tlast,
  input  wire                   tvalid,
  output wire                   tready,
  output wire                   arrived,    // a beat joins the queue
  output wire                   empty,
  output wire                   write,
  output reg  [QUEUE_BITS-1:0]  write_address_q,
  output reg                    filling_q,
  input  wire                   pop,
  output reg  [QUEUE_BITS-1:0]  read_address_q,
{% if protects %}
  output wire [2:0]             label,      // waits with its beat in the groups' queues, under their parity
  input  wire [2:0]             head_label,
{% endif %}
  output wire                   packet_ends,
  output wire [1:0]             tag         // {wrong length, val alone}
);
  reg [QUEUE_BITS:0]    held_q;
  reg [LENGTH_BITS-1:0] position_q;
  reg                   dropping_q;

  wire full   = held_q[QUEUE_BITS];
  wire at_end = position_q == last_beat;
  assign tready  = !full && !filling_q;
  assign arrived = !full && (filling_q || (tvalid && !dropping_q));
  assign empty   = held_q == {QUEUE_BITS+1{1'b0}};
  // The next free place is written whether or not a beat is there, so tvalid need not reach the groups.
  assign write   = !full;

  always @(posedge clk) begin
    if (arrived != pop) held_q <= held_q + {{QUEUE_BITS{pop}}, 1'b1};
    if (pop) read_address_q <= read_address_q + 1'b1;
    if (arrived) begin
      write_address_q <= write_address_q + 1'b1;
      position_q      <= at_end ? {LENGTH_BITS{1'b0}} : position_q + 1'b1;
      filling_q       <= !at_end && (filling_q || tlast);
      dropping_q      <= at_end && !filling_q && !tlast;
    end else if (tvalid && tready && tlast) begin
      dropping_q <= 1'b0;
    end
    if (rst) begin
      {held_q, write_address_q, read_address_q} <= {3*QUEUE_BITS+1{1'b0}};
      {position_q, filling_q, dropping_q}       <= {LENGTH_BITS+2{1'b0}};
    end
  end

  reg last_q, wrong_length_q, val_alone_q, popped_q;
  always @(posedge clk) begin
    last_q         <= at_end;
    wrong_length_q <= filling_q || !tlast;
    if (position_q == {LENGTH_BITS{1'b0}}) val_alone_q <= tuser;
    popped_q <= pop && !rst;
  end

  wire is_last;
  assign packet_ends = popped_q && is_last;
{% if protects %}
  assign {label, is_last, tag} = {last_q, wrong_length_q, val_alone_q, head_label};
{% else %}
  valpd_queue #(.WIDTH(3), .BITS(QUEUE_BITS)) u_tags (
    .clk(clk), .write(write), .write_address(write_address_q),
    .word({last_q, wrong_length_q, val_alone_q}),
    .read(1'b1), .read_address(read_address_q), .head({is_last, tag})
  );
{% endif %}
endmodule
