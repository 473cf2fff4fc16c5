// Both passes of the network's circuit with an operator for each node, written by valpd.
// Findings in: in_X is a variable's state, and in_X_known whether it is observed.
// Words out:   val is Pr(e), and out_X_pd has its derivative by each state of X, state 0 lowest.
//              A word is {exponent[@{e - 1}:0], fraction[@{m - 1}:0]}: 1.fraction * 2^(exponent - @{bias}), or all zeros.
// Timing:      a query in every cycle, and no stalls. out_valid and the words follow in_valid by @{cycles} cycles.
//              With out_error, a code was no state, and was taken as unknown.
// Reset:       synchronous, active high. Queries in flight are dropped.
// Signals:     nN_sS is node N, S cycles after its query came. It is {nonzero, exponent, fraction[@{m - 1}:0]},
//              and means 1.fraction * 2^(exponent + base); its comment has its base and its range.
//              A node "for val" is part of the upward pass. One "for pd" serves only the other words.
module valpd_pipeline #(
  parameter IMAGE_FOLDER = "."  // where the tool finds the .hex files
) (
{% for port in pipeline_declarations %}
  @{port}
{% endfor %}
);
  wire unused_folder = |IMAGE_FOLDER;

  reg [@{cycles - 1}:0] valid_q;
  always @(posedge clk) valid_q <= rst ? @{cycles}'d0 : {valid_q[@{cycles - 2}:0], in_valid};
  assign out_valid = valid_q[@{cycles - 1}];

  reg [@{sensors|length - 1}:0] no_state_s1;
  always @(posedge clk) begin
{% for sensor in sensors %}
    no_state_s1[@{loop.index0}] <= @{sensor.no_state};
{% endfor %}
  end
  valpd_delay #(.WIDTH(1), .CYCLES(@{cycles - 1})) u_error (.clk(clk), .word(|no_state_s1), .delayed(out_error));

  // Each finding as a code: 0 if it is unknown, else its state + 1.
@{body}
{% for word in words %}
  valpd_word #(.M(@{m}), .A_E(@{word.e}), .E(@{e}), .OFFSET(@{word.offset}))  @{word.comment}
    u_word@{loop.index0} (.clk(clk), .a(@{word.wire}), .word_q(@{word.signal}));
{% endfor %}
endmodule
