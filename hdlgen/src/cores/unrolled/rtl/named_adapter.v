  // A word's bits. The cycles from the words to the weights, and from those to the answer.
  localparam WORD = @{e + m}, WEIGH = @{weigh_cycles}, DECIDE = @{decide_cycles};

  wire piped_valid, piped_error;
  wire [WORD-1:0] piped_val;
{% for target in weighed %}
  wire [@{target.width}*WORD-1:0] @{target.words|map(attribute="wire")|join(", ")};
{% endfor %}
{% if protects %}
  wire piped_fault, queue_damaged;
  assign damaged = piped_fault || queue_damaged;
{% endif %}
  @{core}_pipeline #(.IMAGE_FOLDER(IMAGE_FOLDER)@{", .AS_LOGARITHMS(" ~ as_logs ~ ")" if as_logs else ""}@{", .CHECKED(" ~ checked ~ ")" if protects else ""}) u_pipeline (
    .clk(clk), .rst(rst), .in_valid(@{query}_valid && @{query}_ready),
{% for finding in findings %}
    .@{finding.port}(@{finding.state}),@{"" if finding.always else " ." ~ finding.port ~ "_known(" ~ finding.known ~ "),"}
{% endfor %}
{% for target in weighed %}
{% for word in target.words %}
    .@{word.port}(@{word.wire}),
{% endfor %}
{% endfor %}
    .out_valid(piped_valid), .out_error(piped_error), .out_val(piped_val)@{", .out_fault(piped_fault)" if protects else ""}
  );
  wire unused_words = &{findings, piped_error, piped_val{% for target in weighed %}, @{target.words[0].wire}{% endfor %}};
{% if reads_val or witness is none %}

  wire [WORD-1:0] val;
  @{core}_delay #(.WIDTH(WORD), .CYCLES(WEIGH)) u_val (.clk(clk), .word(piped_val), .delayed(val));
{% endif %}
{% if mpe %}
  wire [@{targets - 1}:0] ties;
{% endif %}
{% for target in weighed %}
{% set at, mask = loop.index0, target.mask %}

  // The target of @{target.port}.
{% if mask %}
  reg  [@{target.states}*WORD-1:0] weights_@{at};
  wire [@{mask.bits - 1}:0] found_@{at};
  wire [@{target.states - 1}:0] allows_@{at};
  @{core}_delay #(.WIDTH(@{mask.bits}), .CYCLES(@{cycles})) u_found_@{at} (
    .clk(clk), .word(findings[@{mask.place} +: @{mask.bits}]), .delayed(found_@{at})
  );
{% for state in range(target.states) %}
  valpd_allows #(.BITS(@{mask.bits})) u_allows_@{at}_@{state} (.found(found_@{at}), .code(@{mask.bits}'d@{state + 1}), .allows(allows_@{at}[@{state}]));
{% endfor %}
  always @(posedge clk) begin
{% for state in range(target.states) %}
    weights_@{at}[@{state}*WORD +: WORD] <= allows_@{at}[@{state}] ? @{target.weights}[@{state}*WORD +: WORD] : {WORD{1'b0}};
{% endfor %}
  end
{% else %}
  wire [@{target.states}*WORD-1:0] weights_@{at};
  @{core}_delay #(.WIDTH(@{target.states} * WORD), .CYCLES(WEIGH)) u_weights_@{at} (
{% if target.is_action %}
    .clk(clk), .word(~@{target.weights}[0 +: @{target.states}*WORD]), .delayed(weights_@{at})
  );
  wire unused_shares = &@{target.weights};  // the last three words are no action's, and synthesis drops them
{% else %}
    .clk(clk), .word(@{target.weights}), .delayed(weights_@{at})
  );
{% endif %}
{% endif %}
  wire [@{target.bits - 1}:0] state_@{at};
  valpd_leader #(.STATES(@{target.states}), .STATE_BITS(@{target.bits}), .WORD(WORD), .CYCLES(DECIDE)) u_leader_@{at} (
    .clk(clk), .weights(weights_@{at}), .state(state_@{at})
  );
{% if mpe %}
  valpd_tie #(.STATES(@{target.states}), .CYCLES(DECIDE)) u_tie_@{at} (.clk(clk), .val(val), .weights(weights_@{at}), .tie(ties[@{at}]));
{% endif %}
{% if posteriors and not target.is_action %}
  wire [@{16 * target.states - 1}:0] early_units_@{at}, units_@{at};
{% for state in range(target.states) %}
  valpd_units u_units_@{at}_@{state} (
    .clk(clk), .advance(1'b1), .posterior(weights_@{at}[@{state}*WORD +: WORD]), .units(early_units_@{at}[@{16 * state} +: 16])
  );
{% endfor %}
  @{core}_delay #(.WIDTH(@{16 * target.states}), .CYCLES(DECIDE - 2)) u_units_@{at} (.clk(clk), .word(early_units_@{at}), .delayed(units_@{at}));
{% endif %}
{% endfor %}
{% if alarms %}

  wire [@{comparisons|length - 1}:0] above;
{% for one in comparisons %}
  valpd_comparer #(.FRACTION(15'd@{one.fraction}), .SHIFT(@{e + 1}'d@{one.shift}), .CYCLES(DECIDE)) u_comparer_@{loop.index0} (  @{one.comment}
    .clk(clk), {% if reads_val %}.val(val), {% endif %}.weight(weights_@{one.target}[@{one.state}*WORD +: WORD]), .above(above[@{loop.index0}])
  );
{% endfor %}
{% endif %}

{% if witness is none %}
  // Every regret may be 0, so only val tells of impossible evidence.
  wire has_weight = |val[@{m} +: @{e}];
  wire unused_val = &val;
{% else %}
  // Only impossible evidence leaves a target no weight. So val may be needless, and synthesis then drops it.
  wire [@{weighed[witness].states - 1}:0] has_weight;
{% for state in range(weighed[witness].states) %}
  assign has_weight[@{state}] = |weights_@{witness}[@{state}*WORD+@{m} +: @{e}];
{% endfor %}
{% endif %}
  wire had_no_state, weightless;
  reg [@{findings|length - 1}:0] no_state_q;
  always @(posedge clk) no_state_q <= no_state;
  @{core}_delay #(.WIDTH(1), .CYCLES(@{cycles - 1} + WEIGH + DECIDE)) u_no_state (.clk(clk), .word(|no_state_q), .delayed(had_no_state));
  @{core}_delay #(.WIDTH(1), .CYCLES(DECIDE)) u_weightless (.clk(clk), .word(~|has_weight), .delayed(weightless));
  reg  [WEIGH+DECIDE-1:0] valid_q;
  wire [WEIGH+DECIDE:0]   valid = {valid_q, piped_valid};
  always @(posedge clk) valid_q <= rst ? {WEIGH+DECIDE{1'b0}} : valid[WEIGH+DECIDE-1:0];

  localparam CHOICE_BITS = @{choice_bits};
  wire [CHOICE_BITS-1:0] choices = had_no_state ? {CHOICE_BITS{1'b0}} : {@{choices|join(", ")}};
  valpd_queue #(.WIDTH(CHOICE_BITS + @{comparisons|length + mpe + 2}), .BITS(@{queue_bits})) u_queue (
    .clk(clk), .rst(rst), .in_valid(@{query}_valid), .in_ready(@{query}_ready), .out_valid(out_valid), .out_ready(out_ready),
    .write(valid[WEIGH+DECIDE]),@{" .damaged(queue_damaged)," if protects else ""}
    .answer({had_no_state, weightless, {% if alarms %}above, {% endif %}{% if mpe %}|ties, {% endif %}choices}),
    .answer_q({
      answer_no_state, answer_weightless, {% if alarms %}answer_above, {% endif %}{% if mpe %}answer_tie, {% endif %}answer_@{choices|join(", answer_")}
    })
  );
  assign answer_faulty = 1'b0;  // every node has the exponent bits that its range needs
