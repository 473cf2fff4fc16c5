// Both passes of the network's circuit with an operator for each node, written by valpd.
// Findings in: in_X is a variable's state, and in_X_known whether it is observed.
// Words out:   val is Pr(e), and out_X_pd has its derivative by each state of X, state 0 lowest.
//              A word is {exponent[@{e - 1}:0], fraction[@{m - 1}:0]}: 1.fraction * 2^(exponent - @{bias}), or all zeros.
// Timing:      a query in every cycle, and no stalls. out_valid and the words follow in_valid by @{cycles} cycles.
//              With out_error, a code was no state, and was taken as unknown@{", or as state 0 where there is no in_X_known" if has_always else ""}.
// Reset:       synchronous, active high. Queries in flight are dropped.
{% if logs %}
// Signals:     nN_sS is node N, S cycles after its query came. It is {nonzero, binary logarithm}, with @{logs.bits} fraction
//              bits, in two's complement, less the high bits that its range settles; its comment has that range.
{% else %}
// Signals:     nN_sS is node N, S cycles after its query came. It is {nonzero, exponent, fraction[@{m - 1}:0]},
//              and means 1.fraction * 2^(exponent + base); its comment has its base and its range.
{% endif %}
//              A node "for val" is part of the upward pass. One "for pd" serves only the other words.
{% if protects %}
// Fault:       out_fault is high once a memory or the self-test has failed, and no later than the words that it
//              could change. See datasheet.md. The self-test's words pass the ports while out_valid is low.
{% endif %}
module valpd_pipeline #(
{% if protects %}
  parameter CHECKED = 2,  // the words that out_fault covers. 0: those that decisions weigh. 1: val too. 2: all
{% endif %}
{% if early_cycles %}
  // For a user who only compares words: with bit n, that of u_wordN below is 2^(exponent.fraction - @{bias}), which
  // saves a table. With any bit, the words come after @{early_cycles} cycles, and val is 0 if it is not ready by then.
  parameter [@{words|length - 1}:0] AS_LOGARITHMS = 0,
{% endif %}
  parameter IMAGE_FOLDER = "."  // where the tool finds the .hex files
) (
{% for port in pipeline_declarations %}
  @{port}
{% endfor %}
);
  wire unused_folder = |IMAGE_FOLDER;

  reg [@{cycles - 1}:0] valid_q;
  always @(posedge clk) valid_q <= rst ? @{cycles}'d0 : {valid_q[@{cycles - 2}:0], in_valid};
{% set last = "AS_LOGARITHMS != 0 ? " ~ (early_cycles - 1) ~ " : " ~ (cycles - 1) if early_cycles else cycles - 1 %}
  assign out_valid = valid_q[@{last}];
{% if early_cycles %}
  wire unused_valid = &valid_q;
{% endif %}

{% if protects %}
  // As valid_q, for the self-test's queries too. Only their words are checked, and damage goes along with its query.
  reg  [@{cycles - 1}:0] used_q;
  reg  [@{cycles - 1}:0] spoilt_q;
  wire [@{cycles}:0] damaged, spoilt;
  wire [@{test.code_bits - 1}:0] test_codes;
  wire tests, test_waits, failed;
  reg  fault_q;
  wire is_spare = used_q[@{cycles - 1}] && !out_valid;
  wire is_astray = (out_valid && !used_q[@{cycles - 1}]) || (is_spare && !test_waits);  // an answer was invented, or lost
  assign spoilt    = {spoilt_q, 1'b0} | damaged;
  assign out_fault = fault_q || failed || spoilt[@{cycles}] || is_astray;
  always @(posedge clk) begin
    used_q   <= {used_q[@{cycles - 2}:0], in_valid || tests};
    spoilt_q <= spoilt[@{cycles - 1}:0];
    fault_q  <= out_fault;
    if (rst) {used_q, spoilt_q, fault_q} <= @{2 * cycles + 1}'d0;
  end
  valpd_tester #(.CHECKED(CHECKED)) u_tester (
    .clk(clk), .rst(rst), .in_valid(in_valid), .tests(tests), .codes_q(test_codes), .waits_q(test_waits),
    .ends(is_spare && test_waits), .excused(fault_q), .failed_q(failed),
    .words({
{% for place in test.order|reverse %}
      @{words[place].signal}@{"" if loop.last else ","}
{% endfor %}
    })
  );
  wire unused_test_codes = &test_codes;

{% endif %}
  reg [@{sensors|length - 1}:0] no_state_s1;
  always @(posedge clk) begin
{% for sensor in sensors %}
    no_state_s1[@{loop.index0}] <= @{sensor.no_state};
{% endfor %}
  end
  valpd_delay #(.WIDTH(1), .CYCLES(@{last})) u_error (.clk(clk), .word(|no_state_s1), .delayed(out_error));

  // Each finding as a code: 0 if it is unknown, else its state + 1.@{" One that is always known is its state." if has_always else ""}
@{body}
{% for word in words %}
{% if logs %}
{% set at = loop.index0 %}
  wire [@{word.top}:0] shown@{at} = @{"AS_LOGARITHMS != 0 ? " ~ word.early ~ " : " if early_cycles else ""}@{word.late};
  wire [@{m - 1}:0] fraction@{at};
  wire unused_high@{at} = &shown@{at};
  valpd_power @{"#(.AS_LOGARITHMS(AS_LOGARITHMS[" ~ at ~ "])) " if early_cycles else ""}u_power@{at} (.x(shown@{at}[@{m - 2}:0]), .fraction(fraction@{at}));
{% endif %}
  valpd_word #(.M(@{m}), .A_E(@{word.e}), .E(@{e}), .OFFSET(@{word.offset}))  @{word.comment}
    u_word@{loop.index0} (.clk(clk), .a(@{word.wire}), .word_q(@{word.signal}));
{% endfor %}
endmodule
