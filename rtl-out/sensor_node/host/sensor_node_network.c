/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* The tables of a network for the core sensor_node, written by valpd. */
#include "sensor_node_network.h"

#include <float.h>

static const char *const sensor_node_network_states[] = {
    "new", "old", "mild", "rainy", "freezing", "low", "high", "intact", "cracked", "dry", "wet",
    "good", "weak", "ok", "faulty", "ok", "damaged", "ok", "drifting", "dead", "ok", "hanging",
    "steady", "sagging", "good", "poor", "normal", "low", "none", "brownout", "watchdog", "off",
    "on", "strong", "weak", "quiet", "noisy", "rare", "some", "heavy", "plausible", "offset",
    "stuck", "pass", "fail",
};

static const sensor_node_variable sensor_node_network_variables[] = {
    {"age", sensor_node_network_states + 0, 2, 0, 1},
    {"weather", sensor_node_network_states + 2, 3, 2, 1},
    {"interference", sensor_node_network_states + 5, 2, 5, 1},
    {"seal", sensor_node_network_states + 7, 2, 7, 1},
    {"moisture", sensor_node_network_states + 9, 2, 9, 1},
    {"battery", sensor_node_network_states + 11, 2, 11, 1},
    {"regulator", sensor_node_network_states + 13, 2, 13, 1},
    {"antenna", sensor_node_network_states + 15, 2, 15, 1},
    {"probe", sensor_node_network_states + 17, 3, 17, 1},
    {"firmware", sensor_node_network_states + 20, 2, 20, 1},
    {"supply", sensor_node_network_states + 22, 2, 22, 1},
    {"link", sensor_node_network_states + 24, 2, 24, 1},
    {"idle_voltage", sensor_node_network_states + 26, 2, 26, 1},
    {"resets", sensor_node_network_states + 28, 3, 28, 1},
    {"humidity_alarm", sensor_node_network_states + 31, 2, 31, 1},
    {"rssi", sensor_node_network_states + 33, 2, 33, 1},
    {"noise_floor", sensor_node_network_states + 35, 2, 35, 1},
    {"packet_loss", sensor_node_network_states + 37, 3, 37, 1},
    {"readings", sensor_node_network_states + 40, 3, 40, 1},
    {"self_test", sensor_node_network_states + 43, 2, 43, 1},
};

static const uint32_t sensor_node_network_table_starts[] = {
    0, 2, 5, 7, 11, 23, 35, 39, 41, 47, 49, 57, 65, 69, 81, 85, 89, 93, 105, 114,
};

static const uint32_t sensor_node_network_inputs[] = {
    2, 3, 7, 8, 4, 28, 29, 30, 35, 36, 26, 27, 33, 34, 43, 44, 5, 6, 40, 41, 42, 11, 12, 15, 16, 20,
    21, 17, 18, 19, 37, 38, 39, 0, 1, 24, 25, 22, 23, 31, 32, 13, 14, 9, 10,
};

static const uint32_t sensor_node_network_pd_indicators[] = {
    12, 5, 43, 28, 38, 26, 22, 44, 36, 1, 2, 16, 31, 6, 7, 14, 18, 11, 27, 39, 15, 19, 23, 4, 17,
    13, 42, 45, 32, 21, 34, 3, 8, 25, 40, 41, 29, 33, 24, 30, 9, 20, 10, 35, 37,
};

const sensor_node_model sensor_node_network = {
    0xcc9bbe33, 3.5101306979607453e-4 + (DBL_MANT_DIG < 53 ? 2 * DBL_EPSILON : 0),
    20, 45, 120, 45, 46,
    sensor_node_network_variables, sensor_node_network_table_starts, sensor_node_network_inputs, sensor_node_network_pd_indicators, NULL, NULL, NULL, NULL, NULL,
};
