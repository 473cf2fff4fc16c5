// The fraction of a float, from that of its logarithm: 1.fraction = 2^0.x. With AS_LOGARITHMS it is x
// itself, which compares alike.
module valpd_power #(
  parameter [0:0] AS_LOGARITHMS = 0
) (
  input  wire [@{logs.bits - 1}:0] x,
  output wire [@{logs.bits}:0] fraction
);
  wire [@{logs.bits}:0] found;
{% for bit in logs.powers %}
  assign found[@{loop.index0}] = @{bit};
{% endfor %}
  assign fraction = AS_LOGARITHMS != 0 ? {x, 1'b0} : found;
endmodule
