// A Bayesian network inference core, written by valpd: the pipeline valpd_pipeline behind stream ports,
// which take one packet at a time. program.json lists their beats. For an answer in every cycle, use
// the named ports or the pipeline itself.
// Numbers: {range flag, exponent[@{e - 1}:0], fraction[@{m - 1}:0]} is 1.fraction * 2^(exponent - @{bias}),
//          or zero if the exponent is 0.
// Streams: AXI4-Stream. m_axis_tuser is {wrong length, impossible evidence, no hard evidence}.
// Reset:   synchronous, active high, needed once before the first packet.
{% if protects %}
// Fault:   out_fault is high once the core has found itself damaged or stuck, and so are all flags. See datasheet.md.
{% endif %}
module @{name} #(
  parameter IMAGE_FOLDER = "."  // where the tool finds the .hex files
) (
{% for port in declarations %}
  @{port}
{% endfor %}
);
  valpd_streams #(.IMAGE_FOLDER(IMAGE_FOLDER)) u_core (
{% for port in ports %}
    .@{port.name}(@{port.name})@{"" if loop.last else ","}
{% endfor %}
  );
endmodule
