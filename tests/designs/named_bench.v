// A user's test bench for sensor_node_named. It knows the ports and nothing of the machine behind them.
// It asks the queries in cases.hex with random pauses on both sides, and compares each answer.
module bench;
  parameter CASES = 1;
  localparam TOLERANCE = 2;  // in units of 2^-16: one for the core's error, one for rounding

  // A case is a row of 16-bit words.
  localparam RESETS = 0, SUPPLY = 1, READINGS = 2;  // 0 for unknown, else the code + 1
  localparam ERROR = 3, IMPOSSIBLE = 4, ALARMS = 5, STATES = 6, POSTERIORS = 9, WORDS = 16;
  reg [15:0] cases [0:CASES*WORDS-1];
  initial $readmemh("cases.hex", cases);

  reg clk = 1'b0, rst = 1'b1, in_valid = 1'b0, out_ready = 1'b0;
  always #1 clk = !clk;
  integer asked = 0, answered = 0, idle = 0, each, gap;
  wire [15:0] resets = cases[asked*WORDS+RESETS], supply = cases[asked*WORDS+SUPPLY];
  wire [15:0] readings = cases[asked*WORDS+READINGS];

  wire in_ready, out_valid, out_battery, out_supply, out_impossible, out_error;
  wire [1:0] out_probe, out_alarm;
  wire [7*16-1:0] posteriors;
  sensor_node_named dut (
    .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready),
    .in_resets(resets[1:0] - 2'd1), .in_resets_known(|resets),
    .in_supply(supply[0] - 1'd1), .in_supply_known(|supply),
    .in_readings(readings[1:0] - 2'd1), .in_readings_known(|readings),
    .out_valid(out_valid), .out_ready(out_ready),
    .out_battery(out_battery), .out_probe(out_probe), .out_supply(out_supply),
`ifdef POSTERIORS
    .out_battery_p(posteriors[0 +: 32]), .out_probe_p(posteriors[32 +: 48]), .out_supply_p(posteriors[80 +: 32]),
`endif
    .out_alarm(out_alarm), .out_impossible(out_impossible), .out_error(out_error)
  );

  task compare(input integer word, input [15:0] found, input integer tolerance);
    begin
      gap = found - cases[answered*WORDS+word];
      if ((gap <= tolerance && gap >= -tolerance) !== 1'b1)
        $fatal(1, "FAIL: case %0d, word %0d is %0d, not %0d", answered, word, found, cases[answered*WORDS+word]);
    end
  endtask

  always @(posedge clk) begin
    rst <= 1'b0;
    if (!rst) begin
      if (in_valid && in_ready) asked <= asked + 1;
      if (!in_valid || in_ready) in_valid <= asked + in_valid < CASES && $random % 3 != 0;
      out_ready <= $random % 4 == 0;
      idle = idle + 1;
      if (idle > 10000) $fatal(1, "FAIL: case %0d gets no answer", answered);
      if (out_valid && out_ready) begin
        compare(ERROR, out_error, 0);
        compare(IMPOSSIBLE, out_impossible, 0);
        compare(ALARMS, out_alarm, 0);
        if (!out_error && !out_impossible) begin
          compare(STATES, out_battery, 0);
          compare(STATES + 1, out_probe, 0);
          compare(STATES + 2, out_supply, 0);
`ifdef POSTERIORS
          for (each = 0; each < 7; each = each + 1) compare(POSTERIORS + each, posteriors[each*16 +: 16], TOLERANCE);
`endif
        end
        idle = 0;
        answered = answered + 1;
        if (answered == CASES) begin
          $display("PASS: %0d cases", answered);
          $finish;
        end
      end
    end
  end
endmodule
