/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* A network for the core sensor_node, written by valpd. */
#ifndef SENSOR_NODE_NETWORK_H
#define SENSOR_NODE_NETWORK_H

#include "sensor_node_driver.h"

#ifdef __cplusplus
extern "C" {
#endif
extern const sensor_node_model sensor_node_network; /* "sensor_node" */
#ifdef __cplusplus
}
#endif

/* The memory that one query needs. */
#define SENSOR_NODE_QUERY_WORDS 111u

/* Each variable, and its states. */

#define SENSOR_NODE_VAR_AGE 0u /* "age" */
#define SENSOR_NODE_VAR_AGE_IS_NEW 0u /* "new" */
#define SENSOR_NODE_VAR_AGE_IS_OLD 1u /* "old" */

#define SENSOR_NODE_VAR_WEATHER 1u /* "weather" */
#define SENSOR_NODE_VAR_WEATHER_IS_MILD 0u /* "mild" */
#define SENSOR_NODE_VAR_WEATHER_IS_RAINY 1u /* "rainy" */
#define SENSOR_NODE_VAR_WEATHER_IS_FREEZING 2u /* "freezing" */

#define SENSOR_NODE_VAR_INTERFERENCE 2u /* "interference" */
#define SENSOR_NODE_VAR_INTERFERENCE_IS_LOW 0u /* "low" */
#define SENSOR_NODE_VAR_INTERFERENCE_IS_HIGH 1u /* "high" */

#define SENSOR_NODE_VAR_SEAL 3u /* "seal" */
#define SENSOR_NODE_VAR_SEAL_IS_INTACT 0u /* "intact" */
#define SENSOR_NODE_VAR_SEAL_IS_CRACKED 1u /* "cracked" */

#define SENSOR_NODE_VAR_MOISTURE 4u /* "moisture" */
#define SENSOR_NODE_VAR_MOISTURE_IS_DRY 0u /* "dry" */
#define SENSOR_NODE_VAR_MOISTURE_IS_WET 1u /* "wet" */

#define SENSOR_NODE_VAR_BATTERY 5u /* "battery" */
#define SENSOR_NODE_VAR_BATTERY_IS_GOOD 0u /* "good" */
#define SENSOR_NODE_VAR_BATTERY_IS_WEAK 1u /* "weak" */

#define SENSOR_NODE_VAR_REGULATOR 6u /* "regulator" */
#define SENSOR_NODE_VAR_REGULATOR_IS_OK 0u /* "ok" */
#define SENSOR_NODE_VAR_REGULATOR_IS_FAULTY 1u /* "faulty" */

#define SENSOR_NODE_VAR_ANTENNA 7u /* "antenna" */
#define SENSOR_NODE_VAR_ANTENNA_IS_OK 0u /* "ok" */
#define SENSOR_NODE_VAR_ANTENNA_IS_DAMAGED 1u /* "damaged" */

#define SENSOR_NODE_VAR_PROBE 8u /* "probe" */
#define SENSOR_NODE_VAR_PROBE_IS_OK 0u /* "ok" */
#define SENSOR_NODE_VAR_PROBE_IS_DRIFTING 1u /* "drifting" */
#define SENSOR_NODE_VAR_PROBE_IS_DEAD 2u /* "dead" */

#define SENSOR_NODE_VAR_FIRMWARE 9u /* "firmware" */
#define SENSOR_NODE_VAR_FIRMWARE_IS_OK 0u /* "ok" */
#define SENSOR_NODE_VAR_FIRMWARE_IS_HANGING 1u /* "hanging" */

#define SENSOR_NODE_VAR_SUPPLY 10u /* "supply" */
#define SENSOR_NODE_VAR_SUPPLY_IS_STEADY 0u /* "steady" */
#define SENSOR_NODE_VAR_SUPPLY_IS_SAGGING 1u /* "sagging" */

#define SENSOR_NODE_VAR_LINK 11u /* "link" */
#define SENSOR_NODE_VAR_LINK_IS_GOOD 0u /* "good" */
#define SENSOR_NODE_VAR_LINK_IS_POOR 1u /* "poor" */

#define SENSOR_NODE_VAR_IDLE_VOLTAGE 12u /* "idle_voltage" */
#define SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_NORMAL 0u /* "normal" */
#define SENSOR_NODE_VAR_IDLE_VOLTAGE_IS_LOW 1u /* "low" */

#define SENSOR_NODE_VAR_RESETS 13u /* "resets" */
#define SENSOR_NODE_VAR_RESETS_IS_NONE 0u /* "none" */
#define SENSOR_NODE_VAR_RESETS_IS_BROWNOUT 1u /* "brownout" */
#define SENSOR_NODE_VAR_RESETS_IS_WATCHDOG 2u /* "watchdog" */

#define SENSOR_NODE_VAR_HUMIDITY_ALARM 14u /* "humidity_alarm" */
#define SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_OFF 0u /* "off" */
#define SENSOR_NODE_VAR_HUMIDITY_ALARM_IS_ON 1u /* "on" */

#define SENSOR_NODE_VAR_RSSI 15u /* "rssi" */
#define SENSOR_NODE_VAR_RSSI_IS_STRONG 0u /* "strong" */
#define SENSOR_NODE_VAR_RSSI_IS_WEAK 1u /* "weak" */

#define SENSOR_NODE_VAR_NOISE_FLOOR 16u /* "noise_floor" */
#define SENSOR_NODE_VAR_NOISE_FLOOR_IS_QUIET 0u /* "quiet" */
#define SENSOR_NODE_VAR_NOISE_FLOOR_IS_NOISY 1u /* "noisy" */

#define SENSOR_NODE_VAR_PACKET_LOSS 17u /* "packet_loss" */
#define SENSOR_NODE_VAR_PACKET_LOSS_IS_RARE 0u /* "rare" */
#define SENSOR_NODE_VAR_PACKET_LOSS_IS_SOME 1u /* "some" */
#define SENSOR_NODE_VAR_PACKET_LOSS_IS_HEAVY 2u /* "heavy" */

#define SENSOR_NODE_VAR_READINGS 18u /* "readings" */
#define SENSOR_NODE_VAR_READINGS_IS_PLAUSIBLE 0u /* "plausible" */
#define SENSOR_NODE_VAR_READINGS_IS_OFFSET 1u /* "offset" */
#define SENSOR_NODE_VAR_READINGS_IS_STUCK 2u /* "stuck" */

#define SENSOR_NODE_VAR_SELF_TEST 19u /* "self_test" */
#define SENSOR_NODE_VAR_SELF_TEST_IS_PASS 0u /* "pass" */
#define SENSOR_NODE_VAR_SELF_TEST_IS_FAIL 1u /* "fail" */

#endif
