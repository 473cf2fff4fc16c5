// Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
// The constants of the core sensor_node. Include this inside a module.
/* verilator lint_save */
/* verilator lint_off UNUSED */

// The states, at the named ports.
localparam [0:0] SENSOR_NODE_VAR_AGE_IS_NEW = 1'd0;  /* "age=new" */
localparam [0:0] SENSOR_NODE_VAR_AGE_IS_OLD = 1'd1;  /* "age=old" */
localparam [1:0] SENSOR_NODE_VAR_WEATHER_IS_MILD = 2'd0;  /* "weather=mild" */
localparam [1:0] SENSOR_NODE_VAR_WEATHER_IS_RAINY = 2'd1;  /* "weather=rainy" */
localparam [1:0] SENSOR_NODE_VAR_WEATHER_IS_FREEZING = 2'd2;  /* "weather=freezing" */
localparam [0:0] SENSOR_NODE_VAR_INTERFERENCE_IS_LOW = 1'd0;  /* "interference=low" */
localparam [0:0] SENSOR_NODE_VAR_INTERFERENCE_IS_HIGH = 1'd1;  /* "interference=high" */
localparam [0:0] SENSOR_NODE_VAR_SEAL_IS_INTACT = 1'd0;  /* "seal=intact" */
localparam [0:0] SENSOR_NODE_VAR_SEAL_IS_CRACKED = 1'd1;  /* "seal=cracked" */
localparam [0:0] SENSOR_NODE_VAR_MOISTURE_IS_DRY = 1'd0;  /* "moisture=dry" */
localparam [0:0] SENSOR_NODE_VAR_MOISTURE_IS_WET = 1'd1;  /* "moisture=wet" */
localparam [0:0] SENSOR_NODE_VAR_BATTERY_IS_GOOD = 1'd0;  /* "battery=good" */
localparam [0:0] SENSOR_NODE_VAR_BATTERY_IS_WEAK = 1'd1;  /* "battery=weak" */
localparam [0:0] SENSOR_NODE_VAR_REGULATOR_IS_OK = 1'd0;  /* "regulator=ok" */
localparam [0:0] SENSOR_NODE_VAR_REGULATOR_IS_FAULTY = 1'd1;  /* "regulator=faulty" */
localparam [0:0] SENSOR_NODE_VAR_ANTENNA_IS_OK = 1'd0;  /* "antenna=ok" */
localparam [0:0] SENSOR_NODE_VAR_ANTENNA_IS_DAMAGED = 1'd1;  /* "antenna=damaged" */
localparam [1:0] SENSOR_NODE_VAR_PROBE_IS_OK = 2'd0;  /* "probe=ok" */
localparam [1:0] SENSOR_NODE_VAR_PROBE_IS_DRIFTING = 2'd1;  /* "probe=drifting" */
localparam [1:0] SENSOR_NODE_VAR_PROBE_IS_DEAD = 2'd2;  /* "probe=dead" */
localparam [0:0] SENSOR_NODE_VAR_FIRMWARE_IS_OK = 1'd0;  /* "firmware=ok" */
localparam [0:0] SENSOR_NODE_VAR_FIRMWARE_IS_HANGING = 1'd1;  /* "firmware=hanging" */
localparam [0:0] SENSOR_NODE_VAR_SUPPLY_IS_STEADY = 1'd0;  /* "supply=steady" */
localparam [0:0] SENSOR_NODE_VAR_SUPPLY_IS_SAGGING = 1'd1;  /* "supply=sagging" */
localparam [0:0] SENSOR_NODE_VAR_LINK_IS_GOOD = 1'd0;  /* "link=good" */
localparam [0:0] SENSOR_NODE_VAR_LINK_IS_POOR = 1'd1;  /* "link=poor" */
localparam [0:0] SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_NORMAL = 1'd0;  /* "idle_voltage=normal" */
localparam [0:0] SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_LOW = 1'd1;  /* "idle_voltage=low" */
localparam [1:0] SENSOR_NODE_VAR_RESETS_IS_NONE = 2'd0;  /* "resets=none" */
localparam [1:0] SENSOR_NODE_VAR_RESETS_IS_BROWNOUT = 2'd1;  /* "resets=brownout" */
localparam [1:0] SENSOR_NODE_VAR_RESETS_IS_WATCHDOG = 2'd2;  /* "resets=watchdog" */
localparam [0:0] SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_OFF = 1'd0;  /* "humidity_alarm=off" */
localparam [0:0] SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_ON = 1'd1;  /* "humidity_alarm=on" */
localparam [0:0] SENSOR_NODE_VAR_RSSI_IS_STRONG = 1'd0;  /* "rssi=strong" */
localparam [0:0] SENSOR_NODE_VAR_RSSI_IS_WEAK = 1'd1;  /* "rssi=weak" */
localparam [0:0] SENSOR_NODE_VAR_NOISE_FLOOR_IS_QUIET = 1'd0;  /* "noise_floor=quiet" */
localparam [0:0] SENSOR_NODE_VAR_NOISE_FLOOR_IS_NOISY = 1'd1;  /* "noise_floor=noisy" */
localparam [1:0] SENSOR_NODE_VAR_PACKET_LOSS_IS_RARE = 2'd0;  /* "packet_loss=rare" */
localparam [1:0] SENSOR_NODE_VAR_PACKET_LOSS_IS_SOME = 2'd1;  /* "packet_loss=some" */
localparam [1:0] SENSOR_NODE_VAR_PACKET_LOSS_IS_HEAVY = 2'd2;  /* "packet_loss=heavy" */
localparam [1:0] SENSOR_NODE_VAR_READINGS_IS_PLAUSIBLE = 2'd0;  /* "readings=plausible" */
localparam [1:0] SENSOR_NODE_VAR_READINGS_IS_OFFSET = 2'd1;  /* "readings=offset" */
localparam [1:0] SENSOR_NODE_VAR_READINGS_IS_STUCK = 2'd2;  /* "readings=stuck" */
localparam [0:0] SENSOR_NODE_VAR_SELF_TEST_IS_PASS = 1'd0;  /* "self_test=pass" */
localparam [0:0] SENSOR_NODE_VAR_SELF_TEST_IS_FAIL = 1'd1;  /* "self_test=fail" */

// The packets of the stream ports. LAYOUT is a hash of these numbers and of what each beat means.
localparam [31:0] SENSOR_NODE_LAYOUT = 32'h629b0109;
localparam SENSOR_NODE_EVIDENCE_BEATS = 45;
localparam SENSOR_NODE_RESULT_BEATS = 46;
localparam SENSOR_NODE_LANES = 1;
localparam SENSOR_NODE_FIELD_BITS = 32;
localparam SENSOR_NODE_EXPONENT_BITS = 7;
localparam SENSOR_NODE_FRACTION_BITS = 17;
localparam SENSOR_NODE_BIAS = 121;

// The evidence beats, counted from 0.
localparam SENSOR_NODE_BEAT_IN_WEATHER_IS_MILD = 0;  /* "weather=mild" */
localparam SENSOR_NODE_BEAT_IN_WEATHER_IS_RAINY = 1;  /* "weather=rainy" */
localparam SENSOR_NODE_BEAT_IN_SEAL_IS_INTACT = 2;  /* "seal=intact" */
localparam SENSOR_NODE_BEAT_IN_SEAL_IS_CRACKED = 3;  /* "seal=cracked" */
localparam SENSOR_NODE_BEAT_IN_WEATHER_IS_FREEZING = 4;  /* "weather=freezing" */
localparam SENSOR_NODE_BEAT_IN_RESETS_IS_NONE = 5;  /* "resets=none" */
localparam SENSOR_NODE_BEAT_IN_RESETS_IS_BROWNOUT = 6;  /* "resets=brownout" */
localparam SENSOR_NODE_BEAT_IN_RESETS_IS_WATCHDOG = 7;  /* "resets=watchdog" */
localparam SENSOR_NODE_BEAT_IN_NOISE_FLOOR_IS_QUIET = 8;  /* "noise_floor=quiet" */
localparam SENSOR_NODE_BEAT_IN_NOISE_FLOOR_IS_NOISY = 9;  /* "noise_floor=noisy" */
localparam SENSOR_NODE_BEAT_IN_IDLE_VOLTAGE_IS_NORMAL = 10;  /* "idle_voltage=normal" */
localparam SENSOR_NODE_BEAT_IN_IDLE_VOLTAGE_IS_LOW = 11;  /* "idle_voltage=low" */
localparam SENSOR_NODE_BEAT_IN_RSSI_IS_STRONG = 12;  /* "rssi=strong" */
localparam SENSOR_NODE_BEAT_IN_RSSI_IS_WEAK = 13;  /* "rssi=weak" */
localparam SENSOR_NODE_BEAT_IN_SELF_TEST_IS_PASS = 14;  /* "self_test=pass" */
localparam SENSOR_NODE_BEAT_IN_SELF_TEST_IS_FAIL = 15;  /* "self_test=fail" */
localparam SENSOR_NODE_BEAT_IN_INTERFERENCE_IS_LOW = 16;  /* "interference=low" */
localparam SENSOR_NODE_BEAT_IN_INTERFERENCE_IS_HIGH = 17;  /* "interference=high" */
localparam SENSOR_NODE_BEAT_IN_READINGS_IS_PLAUSIBLE = 18;  /* "readings=plausible" */
localparam SENSOR_NODE_BEAT_IN_READINGS_IS_OFFSET = 19;  /* "readings=offset" */
localparam SENSOR_NODE_BEAT_IN_READINGS_IS_STUCK = 20;  /* "readings=stuck" */
localparam SENSOR_NODE_BEAT_IN_BATTERY_IS_GOOD = 21;  /* "battery=good" */
localparam SENSOR_NODE_BEAT_IN_BATTERY_IS_WEAK = 22;  /* "battery=weak" */
localparam SENSOR_NODE_BEAT_IN_ANTENNA_IS_OK = 23;  /* "antenna=ok" */
localparam SENSOR_NODE_BEAT_IN_ANTENNA_IS_DAMAGED = 24;  /* "antenna=damaged" */
localparam SENSOR_NODE_BEAT_IN_FIRMWARE_IS_OK = 25;  /* "firmware=ok" */
localparam SENSOR_NODE_BEAT_IN_FIRMWARE_IS_HANGING = 26;  /* "firmware=hanging" */
localparam SENSOR_NODE_BEAT_IN_PROBE_IS_OK = 27;  /* "probe=ok" */
localparam SENSOR_NODE_BEAT_IN_PROBE_IS_DRIFTING = 28;  /* "probe=drifting" */
localparam SENSOR_NODE_BEAT_IN_PROBE_IS_DEAD = 29;  /* "probe=dead" */
localparam SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_RARE = 30;  /* "packet_loss=rare" */
localparam SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_SOME = 31;  /* "packet_loss=some" */
localparam SENSOR_NODE_BEAT_IN_PACKET_LOSS_IS_HEAVY = 32;  /* "packet_loss=heavy" */
localparam SENSOR_NODE_BEAT_IN_AGE_IS_NEW = 33;  /* "age=new" */
localparam SENSOR_NODE_BEAT_IN_AGE_IS_OLD = 34;  /* "age=old" */
localparam SENSOR_NODE_BEAT_IN_LINK_IS_GOOD = 35;  /* "link=good" */
localparam SENSOR_NODE_BEAT_IN_LINK_IS_POOR = 36;  /* "link=poor" */
localparam SENSOR_NODE_BEAT_IN_SUPPLY_IS_STEADY = 37;  /* "supply=steady" */
localparam SENSOR_NODE_BEAT_IN_SUPPLY_IS_SAGGING = 38;  /* "supply=sagging" */
localparam SENSOR_NODE_BEAT_IN_HUMIDITY_ALARM_IS_OFF = 39;  /* "humidity_alarm=off" */
localparam SENSOR_NODE_BEAT_IN_HUMIDITY_ALARM_IS_ON = 40;  /* "humidity_alarm=on" */
localparam SENSOR_NODE_BEAT_IN_REGULATOR_IS_OK = 41;  /* "regulator=ok" */
localparam SENSOR_NODE_BEAT_IN_REGULATOR_IS_FAULTY = 42;  /* "regulator=faulty" */
localparam SENSOR_NODE_BEAT_IN_MOISTURE_IS_DRY = 43;  /* "moisture=dry" */
localparam SENSOR_NODE_BEAT_IN_MOISTURE_IS_WET = 44;  /* "moisture=wet" */

// The result beat with val, counted from 0.
localparam SENSOR_NODE_BEAT_VAL = 0;

// The result beats of states, counted from 0.
localparam SENSOR_NODE_BEAT_PD_MOISTURE_IS_DRY = 1;  /* "moisture=dry" */
localparam SENSOR_NODE_BEAT_PD_MOISTURE_IS_WET = 2;  /* "moisture=wet" */
localparam SENSOR_NODE_BEAT_PD_HUMIDITY_ALARM_IS_OFF = 3;  /* "humidity_alarm=off" */
localparam SENSOR_NODE_BEAT_PD_SUPPLY_IS_SAGGING = 4;  /* "supply=sagging" */
localparam SENSOR_NODE_BEAT_PD_AGE_IS_OLD = 5;  /* "age=old" */
localparam SENSOR_NODE_BEAT_PD_REGULATOR_IS_OK = 6;  /* "regulator=ok" */
localparam SENSOR_NODE_BEAT_PD_REGULATOR_IS_FAULTY = 7;  /* "regulator=faulty" */
localparam SENSOR_NODE_BEAT_PD_HUMIDITY_ALARM_IS_ON = 8;  /* "humidity_alarm=on" */
localparam SENSOR_NODE_BEAT_PD_READINGS_IS_PLAUSIBLE = 9;  /* "readings=plausible" */
localparam SENSOR_NODE_BEAT_PD_READINGS_IS_STUCK = 10;  /* "readings=stuck" */
localparam SENSOR_NODE_BEAT_PD_PROBE_IS_OK = 11;  /* "probe=ok" */
localparam SENSOR_NODE_BEAT_PD_AGE_IS_NEW = 12;  /* "age=new" */
localparam SENSOR_NODE_BEAT_PD_LINK_IS_POOR = 13;  /* "link=poor" */
localparam SENSOR_NODE_BEAT_PD_ANTENNA_IS_OK = 14;  /* "antenna=ok" */
localparam SENSOR_NODE_BEAT_PD_FIRMWARE_IS_OK = 15;  /* "firmware=ok" */
localparam SENSOR_NODE_BEAT_PD_BATTERY_IS_GOOD = 16;  /* "battery=good" */
localparam SENSOR_NODE_BEAT_PD_LINK_IS_GOOD = 17;  /* "link=good" */
localparam SENSOR_NODE_BEAT_PD_ANTENNA_IS_DAMAGED = 18;  /* "antenna=damaged" */
localparam SENSOR_NODE_BEAT_PD_FIRMWARE_IS_HANGING = 19;  /* "firmware=hanging" */
localparam SENSOR_NODE_BEAT_PD_READINGS_IS_OFFSET = 20;  /* "readings=offset" */
localparam SENSOR_NODE_BEAT_PD_RESETS_IS_BROWNOUT = 21;  /* "resets=brownout" */
localparam SENSOR_NODE_BEAT_PD_INTERFERENCE_IS_HIGH = 22;  /* "interference=high" */
localparam SENSOR_NODE_BEAT_PD_SUPPLY_IS_STEADY = 23;  /* "supply=steady" */
localparam SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_SOME = 24;  /* "packet_loss=some" */
localparam SENSOR_NODE_BEAT_PD_RSSI_IS_STRONG = 25;  /* "rssi=strong" */
localparam SENSOR_NODE_BEAT_PD_INTERFERENCE_IS_LOW = 26;  /* "interference=low" */
localparam SENSOR_NODE_BEAT_PD_PROBE_IS_DRIFTING = 27;  /* "probe=drifting" */
localparam SENSOR_NODE_BEAT_PD_WEATHER_IS_RAINY = 28;  /* "weather=rainy" */
localparam SENSOR_NODE_BEAT_PD_NOISE_FLOOR_IS_NOISY = 29;  /* "noise_floor=noisy" */
localparam SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_HEAVY = 30;  /* "packet_loss=heavy" */
localparam SENSOR_NODE_BEAT_PD_BATTERY_IS_WEAK = 31;  /* "battery=weak" */
localparam SENSOR_NODE_BEAT_PD_RESETS_IS_NONE = 32;  /* "resets=none" */
localparam SENSOR_NODE_BEAT_PD_PACKET_LOSS_IS_RARE = 33;  /* "packet_loss=rare" */
localparam SENSOR_NODE_BEAT_PD_RESETS_IS_WATCHDOG = 34;  /* "resets=watchdog" */
localparam SENSOR_NODE_BEAT_PD_SELF_TEST_IS_PASS = 35;  /* "self_test=pass" */
localparam SENSOR_NODE_BEAT_PD_SEAL_IS_CRACKED = 36;  /* "seal=cracked" */
localparam SENSOR_NODE_BEAT_PD_SELF_TEST_IS_FAIL = 37;  /* "self_test=fail" */
localparam SENSOR_NODE_BEAT_PD_WEATHER_IS_FREEZING = 38;  /* "weather=freezing" */
localparam SENSOR_NODE_BEAT_PD_PROBE_IS_DEAD = 39;  /* "probe=dead" */
localparam SENSOR_NODE_BEAT_PD_RSSI_IS_WEAK = 40;  /* "rssi=weak" */
localparam SENSOR_NODE_BEAT_PD_NOISE_FLOOR_IS_QUIET = 41;  /* "noise_floor=quiet" */
localparam SENSOR_NODE_BEAT_PD_IDLE_VOLTAGE_IS_NORMAL = 42;  /* "idle_voltage=normal" */
localparam SENSOR_NODE_BEAT_PD_WEATHER_IS_MILD = 43;  /* "weather=mild" */
localparam SENSOR_NODE_BEAT_PD_SEAL_IS_INTACT = 44;  /* "seal=intact" */
localparam SENSOR_NODE_BEAT_PD_IDLE_VOLTAGE_IS_LOW = 45;  /* "idle_voltage=low" */
/* verilator lint_restore */
