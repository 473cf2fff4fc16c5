// Sets the monitor's pins and watches its LEDs. Each probability is Pr(battery=weak | the pins), as
// `valpd query sensor_node` gives it; the alarm is at 0.5.
module bench;
  `include "sensor_node.vh"
  localparam BLINK_BITS = 4;
  localparam SETTLE = 800;  // cycles for the queries in flight to leave, and a new one to come back
  localparam [1:0] NONE     = SENSOR_NODE_VAR_RESETS_IS_NONE;
  localparam [1:0] BROWNOUT = SENSOR_NODE_VAR_RESETS_IS_BROWNOUT;
  localparam [1:0] WATCHDOG = SENSOR_NODE_VAR_RESETS_IS_WATCHDOG;
  localparam [1:0] NO_STATE = 2'd3;
  // A bit for each sight that the LEDs may give.
  localparam [3:0] DARK = 4'b0001, GREEN = 4'b0010, RED = 4'b0100, BOTH = 4'b1000, BLINKING = DARK | BOTH;

  reg       clk = 1'b0, button = 1'b0;
  reg [5:0] pins = 6'd0;
  wire      green_led_n, red_led_n;
  always #1 clk = !clk;
  health_monitor #(.BLINK_BITS(BLINK_BITS)) dut (
    .clk(clk), .button_n(!button), .low_voltage_n(!pins[5]), .resets_n(~pins[4:3]),
    .self_test_failed_n(!pins[2]), .humid_n(!pins[1]), .no_humidity_sensor_n(!pins[0]),
    .green_led_n(green_led_n), .red_led_n(red_led_n)
  );

  integer checks = 0;
  task watch(input [3:0] expected);
    reg [3:0] seen;
    begin
      seen = 4'd0;
      repeat (8 << BLINK_BITS) @(negedge clk) seen = seen | (4'd1 << {!red_led_n, !green_led_n});
      if (seen !== expected) $fatal(1, "FAIL: with pins %b the LEDs show %b, not %b", pins, seen, expected);
      checks = checks + 1;
    end
  endtask

  task check(input low_voltage, input [1:0] resets, input failed, humid, no_sensor, input [3:0] expected);
    begin
      pins = {low_voltage, resets, failed, humid, no_sensor};
      repeat (SETTLE) @(negedge clk);
      watch(expected);
    end
  endtask

  // The block RAMs need 64 cycles after configuration, and a simulation would not show that.
  initial repeat (64) @(posedge clk) if (dut.rst !== 1'b1) $fatal(1, "FAIL: the first reset is too short");

  initial begin
    watch(DARK);
    //    low voltage, resets, self-test failed, humid, no humidity sensor
    check(0, NONE,     0, 0, 0, GREEN);  // 0.014
    check(1, NONE,     0, 0, 0, GREEN);  // 0.457
    check(1, NONE,     0, 1, 0, RED);    // 0.518
    check(0, WATCHDOG, 0, 0, 0, GREEN);  // 0.033
    check(1, WATCHDOG, 0, 0, 0, RED);    // 0.675
    check(0, BROWNOUT, 0, 0, 0, RED);    // 0.659
    check(0, BROWNOUT, 1, 0, 0, GREEN);  // 0.493
    check(0, BROWNOUT, 0, 1, 0, GREEN);  // 0.237: moisture in the regulator explains the brown-out
    check(0, BROWNOUT, 0, 1, 1, RED);    // 0.595: with no sensor, its pin counts for nothing
    check(1, NO_STATE, 0, 0, 0, BLINKING);
    button = 1'b1;
    check(0, BROWNOUT, 0, 0, 0, DARK);
    button = 1'b0;
    check(0, BROWNOUT, 0, 0, 0, RED);
    $display("PASS: %0d checks", checks);
    $finish;
  end
endmodule
