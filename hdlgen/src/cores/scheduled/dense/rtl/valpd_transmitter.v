// Controls the result port, whose words wait in the groups' queues. Place 0 of a queue is never
// written, and is read while there is no beat.
// Handshake: AXI4-Stream. No output depends on tready in the same cycle, and all are 0 while
//            tvalid is low.
// Timing:    a step claims a place at its issue, if room_q is high, and emits two cycles later.
//            A beat emitted in cycle t is offered from t + 3.
module valpd_transmitter #(
  parameter TAG_BITS   = 1,  // 2^TAG_BITS packets can await their answer
  parameter QUEUE_BITS = 4
) (
  input  wire                  clk,
  input  wire                  rst,
  input  wire                  push_tag,
  input  wire [1:0]            tag,       // {wrong length, val alone}
  input  wire                  claim,
  output reg                   room_q,
  input  wire                  emit,
  input  wire                  emit_last,
  output reg                   is_val_q,  // the next beat to be emitted is its answer's first
  output reg  [QUEUE_BITS-1:0] write_address_q,
  output wire                  read,
  output wire [QUEUE_BITS-1:0] read_address,
{% if protects %}
  output wire [1:0]            note,      // waits with its beat in the groups' queues, under their parity
  input  wire [1:0]            head_note,
{% endif %}
  output wire                  wrong_length,
  output wire                  tlast,
  output reg                   tvalid,
  input  wire                  tready
);
  initial write_address_q = 1;
  localparam [QUEUE_BITS-1:0] NONE = 0, FIRST = 1, LAST = (1 << QUEUE_BITS) - 1;

  function [QUEUE_BITS-1:0] after(input [QUEUE_BITS-1:0] place);
    after = place == LAST ? FIRST : place + 1'b1;
  endfunction

  reg [(2<<TAG_BITS)-1:0] tags_q;
  reg [TAG_BITS-1:0]      tag_write_q, tag_read_q;
  wire val_alone = tags_q[{tag_read_q, 1'b0}];
  wire push      = emit && (is_val_q || !val_alone);

  reg [QUEUE_BITS-1:0] free_q;      // places that no step has claimed
  reg [QUEUE_BITS-1:0] held_q;      // beats that are written and not yet offered
  reg                  has_beat_q;  // held_q is not 0
  reg [QUEUE_BITS-1:0] next_q;      // the place of the first of those
  reg                  pushed_q;
  reg                  moved_q;     // a place is free again, as its beat has left,
  reg                  dropped_q;   // or as the packet asked for val alone

  wire advance = !tvalid || tready;
  wire pop     = advance && has_beat_q;

  // These cross the chip to every group. Kept, so that each is one LUT.
  (* keep *) wire [QUEUE_BITS:0] reading;
  assign reading = {rst || !tvalid || tready, next_q & {QUEUE_BITS{has_beat_q && !rst}}};
  assign {read, read_address} = reading;

  wire [QUEUE_BITS-1:0] unclaimed =
    free_q + {{QUEUE_BITS-2{1'b0}}, moved_q && dropped_q, moved_q != dropped_q};

  always @(posedge clk) begin
    if (push_tag) begin
      tags_q[{tag_write_q, 1'b0} +: 2] <= tag;
      tag_write_q <= tag_write_q + 1'b1;
    end
    if (emit) is_val_q <= emit_last;
    if (emit_last) tag_read_q <= tag_read_q + 1'b1;
    if (push) write_address_q <= after(write_address_q);
    {pushed_q, moved_q, dropped_q} <= {push, tvalid && tready, emit && !push};

    free_q <= claim ? unclaimed - 1'b1 : unclaimed;
    room_q <= moved_q || dropped_q || (claim ? free_q != FIRST : room_q);
    if (pushed_q != pop) begin
      held_q     <= held_q + {{QUEUE_BITS-1{pop}}, 1'b1};
      has_beat_q <= pushed_q || held_q != FIRST;
    end
    if (pop) next_q <= after(next_q);
    if (advance) tvalid <= has_beat_q;

    if (rst) begin
      {tag_write_q, tag_read_q} <= {2*TAG_BITS{1'b0}};
      {pushed_q, moved_q, dropped_q, has_beat_q, tvalid} <= 5'd0;
      {is_val_q, room_q} <= 2'b11;
      {write_address_q, next_q, free_q, held_q} <= {FIRST, FIRST, LAST, NONE};
    end
  end

  reg [1:0] note_q;
  always @(posedge clk) note_q <= {emit_last || val_alone, tags_q[{tag_read_q, 1'b1}]};
{% if protects %}
  assign {note, tlast, wrong_length} = {note_q, head_note};
{% else %}
  valpd_queue #(.WIDTH(2), .BITS(QUEUE_BITS)) u_notes (
    .clk(clk), .write(emit), .write_address(write_address_q), .word(note_q),
    .read(read), .read_address(read_address), .head({tlast, wrong_length})
  );
{% endif %}
endmodule
