// A Bayesian network inference core, written by valpd. Evidence packets go in, and packets of
// val and pd come out; program.json lists their beats.
// Numbers: {range flag, exponent[@{e - 1}:0], fraction[@{m - 1}:0]} is 1.fraction * 2^(exponent - @{bias}),
//          or zero if the exponent is 0.
// Streams: AXI4-Stream. m_axis_tuser is {wrong length, impossible evidence, out of range}.
{% if words %}
//          A beat of s_axis_tdata holds @{words} words of the packet, the first lowest.
{% endif %}
// Reset:   synchronous, active high, needed once before the first packet.
{% if outside %}
// Program: while program_fault is high, each packet is answered with one beat that has all flags up.
{% endif %}
{% if protects %}
// Fault:   out_fault is high once the core has found itself damaged or stuck, and so are all flags. See datasheet.md.
{% endif %}
module @{name} #(
  parameter IMAGE_FOLDER = "."@{"," if protects else ""}  // where the tool finds the .hex files
{% if protects %}
  parameter STANDS_ALONE = 1     // 0 behind the named ports: no watchdog and no flags, and out_fault up to 3 cycles late
{% endif %}
) (
{% for port in declarations %}
  @{port}
{% endfor %}
);
{% if not machine.writable %}
  wire unused_load_ready;

{% endif %}
  valpd_core #(
    .E(@{e}),
    .M(@{m}),
    .BIAS(@{bias}),
    .FIELD_BITS(@{field_bits}),
    .PES(@{machine.pes}),
    .LANES(@{machine.lanes}),
    .INTERLEAVE(@{machine.interleave}),
    .BANK_DEPTH(@{machine.bank_depth}),
    .PROGRAM_DEPTH(@{machine.program_depth}),
    .RECIPROCAL(@{machine.reciprocal|int}),
    .LOADABLE(@{machine.loadable|int}),
{% if dense %}
    .GROUP_LANES(@{dense.group_lanes}),
{% if constants and not inlines_constants %}
    .CONSTANT_DEPTH(@{dense.constant_depth}),
{% endif %}
    .PRODUCT_CYCLES(@{dense.product_cycles}),
    .QUEUE_BITS($clog2(@{dense.queue_beats})),
{% endif %}
{% if protects %}
    .STANDS_ALONE(STANDS_ALONE),
{% endif %}
    .IMAGE({IMAGE_FOLDER, "/valpd_"})
  ) u_core (
{% for port in ports %}
    .@{port.name}(@{port.name})@{"" if loop.last and machine.writable else ","}
{% endfor %}
{% if not machine.writable %}
    .load_address(32'd0),
    .load_data(@{field_bits}'d0),
    .load_valid(1'd0),
    .load_ready(unused_load_ready)
{% endif %}
  );
endmodule
