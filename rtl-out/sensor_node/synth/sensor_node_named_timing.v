// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
`ifndef VERILATOR
`ifndef VALPD_NO_TIMESCALE
`timescale 1ns / 1ps
`endif
`endif
/* verilator lint_off TIMESCALEMOD */
`default_nettype none

// The core in its harness. The tools choose the three pins, so this is for no real board.
module sensor_node_named_timing (
  input  wire clk,
  input  wire serial_in,
  output wire serial_out
);
  localparam INPUTS = 48, OUTPUTS = 29;
  wire [INPUTS-1:0]  to_core;
  wire [OUTPUTS-1:0] from_core;

  sensor_node_harness #(.INPUTS(INPUTS), .OUTPUTS(OUTPUTS)) u_harness (
    .clk(clk), .serial_in(serial_in), .serial_out(serial_out),
    .to_core(to_core), .from_core(from_core)
  );

  sensor_node_named u_core (
    .clk(clk),
    .rst(to_core[0 +: 1]),
    .in_valid(to_core[1 +: 1]),
    .in_ready(from_core[0 +: 1]),
    .in_age(to_core[2 +: 1]),
    .in_age_known(to_core[3 +: 1]),
    .in_weather(to_core[4 +: 2]),
    .in_weather_known(to_core[6 +: 1]),
    .in_interference(to_core[7 +: 1]),
    .in_interference_known(to_core[8 +: 1]),
    .in_seal(to_core[9 +: 1]),
    .in_seal_known(to_core[10 +: 1]),
    .in_moisture(to_core[11 +: 1]),
    .in_moisture_known(to_core[12 +: 1]),
    .in_battery(to_core[13 +: 1]),
    .in_battery_known(to_core[14 +: 1]),
    .in_regulator(to_core[15 +: 1]),
    .in_regulator_known(to_core[16 +: 1]),
    .in_antenna(to_core[17 +: 1]),
    .in_antenna_known(to_core[18 +: 1]),
    .in_probe(to_core[19 +: 2]),
    .in_probe_known(to_core[21 +: 1]),
    .in_firmware(to_core[22 +: 1]),
    .in_firmware_known(to_core[23 +: 1]),
    .in_supply(to_core[24 +: 1]),
    .in_supply_known(to_core[25 +: 1]),
    .in_link(to_core[26 +: 1]),
    .in_link_known(to_core[27 +: 1]),
    .in_idle_voltage(to_core[28 +: 1]),
    .in_idle_voltage_known(to_core[29 +: 1]),
    .in_resets(to_core[30 +: 2]),
    .in_resets_known(to_core[32 +: 1]),
    .in_humidity_alarm(to_core[33 +: 1]),
    .in_humidity_alarm_known(to_core[34 +: 1]),
    .in_rssi(to_core[35 +: 1]),
    .in_rssi_known(to_core[36 +: 1]),
    .in_noise_floor(to_core[37 +: 1]),
    .in_noise_floor_known(to_core[38 +: 1]),
    .in_packet_loss(to_core[39 +: 2]),
    .in_packet_loss_known(to_core[41 +: 1]),
    .in_readings(to_core[42 +: 2]),
    .in_readings_known(to_core[44 +: 1]),
    .in_self_test(to_core[45 +: 1]),
    .in_self_test_known(to_core[46 +: 1]),
    .out_valid(from_core[1 +: 1]),
    .out_ready(to_core[47 +: 1]),
    .out_age(from_core[2 +: 1]),
    .out_weather(from_core[3 +: 2]),
    .out_interference(from_core[5 +: 1]),
    .out_seal(from_core[6 +: 1]),
    .out_moisture(from_core[7 +: 1]),
    .out_battery(from_core[8 +: 1]),
    .out_regulator(from_core[9 +: 1]),
    .out_antenna(from_core[10 +: 1]),
    .out_probe(from_core[11 +: 2]),
    .out_firmware(from_core[13 +: 1]),
    .out_supply(from_core[14 +: 1]),
    .out_link(from_core[15 +: 1]),
    .out_idle_voltage(from_core[16 +: 1]),
    .out_resets(from_core[17 +: 2]),
    .out_humidity_alarm(from_core[19 +: 1]),
    .out_rssi(from_core[20 +: 1]),
    .out_noise_floor(from_core[21 +: 1]),
    .out_packet_loss(from_core[22 +: 2]),
    .out_readings(from_core[24 +: 2]),
    .out_self_test(from_core[26 +: 1]),
    .out_impossible(from_core[27 +: 1]),
    .out_error(from_core[28 +: 1])
  );
endmodule

`default_nettype wire
