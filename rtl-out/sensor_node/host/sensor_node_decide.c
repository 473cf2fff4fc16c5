/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* The driver for the integer registers, written by valpd. sensor_node_decide.h describes its functions. */
#include "sensor_node_decide.h"

/* Registers and windows. */
#define COMMAND    0x040u
#define VERDICT    0x044u
#define PACKING    0x048u
#define ALARMS     0x080u
#define FINDINGS   0x600u
#define STATES     0x700u
#define POSTERIORS 0x800u

/* The bits of COMMAND. */
#define START     1u
#define INTERRUPT 2u

/* The bits of VERDICT. */
#define ANSWERED     1u
#define BUSY         2u
#define IMPOSSIBLE   4u
#define OUT_OF_RANGE 8u
#define NO_STATE     16u
#define TAKEN        32u

/* The top byte of VERDICT. A bus may turn a refused read into zeros or ones, and neither has it. */
#define SIGNATURE  0xa5u
#define CODE_BITS  2u
#define STATE_BITS 2u
/* A query never lasts for this many reads of VERDICT. */
#define PATIENCE   (SENSOR_NODE_PATIENCE + UINT32_C(220))
#define ABSENT     UINT16_MAX

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MASK(bits)   (UINT32_MAX >> (32u - (bits)))

/* Where each variable is in the windows: two bit positions, and its first posterior. */
static const struct {
    uint32_t states;
    uint16_t finding, state, posterior;
} sensor_node_decide_places[] = {
    {2, 0, 0, 0}, /* "age" */
    {3, 2, 2, 2}, /* "weather" */
    {2, 4, 4, 5}, /* "interference" */
    {2, 6, 6, 7}, /* "seal" */
    {2, 8, 8, 9}, /* "moisture" */
    {2, 10, 10, 11}, /* "battery" */
    {2, 12, 12, 13}, /* "regulator" */
    {2, 14, 14, 15}, /* "antenna" */
    {3, 16, 16, 17}, /* "probe" */
    {2, 18, 18, 20}, /* "firmware" */
    {2, 20, 20, 22}, /* "supply" */
    {2, 22, 22, 24}, /* "link" */
    {2, 24, 24, 26}, /* "idle_voltage" */
    {3, 26, 26, 28}, /* "resets" */
    {2, 28, 28, 31}, /* "humidity_alarm" */
    {2, 30, 30, 33}, /* "rssi" */
    {2, 32, 32, 35}, /* "noise_floor" */
    {3, 34, 34, 37}, /* "packet_loss" */
    {3, 36, 36, 40}, /* "readings" */
    {2, 38, 38, 43}, /* "self_test" */
};

/* A compound literal is not C++, and a bare processor may have no string.h. */
static void sensor_node_decide_wipe(void *object, size_t bytes) {
    while (bytes != 0) ((unsigned char *)object)[--bytes] = 0;
}

static uint32_t sensor_node_decide_get(const sensor_node_decider *decider, uint32_t offset) {
    return sensor_node_bus_get(&decider->bus, offset);
}

static void sensor_node_decide_put(const sensor_node_decider *decider, uint32_t offset, uint32_t value) {
    sensor_node_bus_put(&decider->bus, offset, value);
}

sensor_node_decide_status sensor_node_decide_open(sensor_node_decider *decider, sensor_node_bus bus) {
    sensor_node_decide_wipe(decider, sizeof *decider);
    decider->bus = bus;
    if (sensor_node_decide_get(decider, SENSOR_NODE_REG_MAGIC) != SENSOR_NODE_MAGIC ||
        sensor_node_decide_get(decider, SENSOR_NODE_REG_IDENTITY) != SENSOR_NODE_IDENTITY ||
        sensor_node_decide_get(decider, PACKING) != SENSOR_NODE_DECIDE_PACKING)
        return SENSOR_NODE_DECIDE_WRONG_CORE;
    sensor_node_decide_put(decider, SENSOR_NODE_REG_CONTROL, SENSOR_NODE_CONTROL_RESET);
    decider->is_open = 1;
    return SENSOR_NODE_DECIDE_OK;
}

/* ---- Findings ---- */

static void sensor_node_decide_set_code(sensor_node_decider *decider, uint32_t variable, uint32_t code) {
    const uint32_t place = sensor_node_decide_places[variable].finding;
    uint32_t *word = &decider->findings[place >> 5];
    *word = (*word & ~(MASK(CODE_BITS) << (place & 31))) | code << (place & 31);
}

sensor_node_decide_status sensor_node_decide_observe(sensor_node_decider *decider, uint32_t variable, uint32_t state) {
    if (variable >= COUNT(sensor_node_decide_places) || state >= sensor_node_decide_places[variable].states)
        return decider->refusal = SENSOR_NODE_DECIDE_NO_STATE;
    if (sensor_node_decide_places[variable].finding == ABSENT) return decider->refusal = SENSOR_NODE_DECIDE_NOT_OBSERVABLE;
    sensor_node_decide_set_code(decider, variable, state + 1);
    return SENSOR_NODE_DECIDE_OK;
}

sensor_node_decide_status sensor_node_decide_retract(sensor_node_decider *decider, uint32_t variable) {
    if (variable >= COUNT(sensor_node_decide_places)) return decider->refusal = SENSOR_NODE_DECIDE_NO_STATE;
    if (sensor_node_decide_places[variable].finding != ABSENT) sensor_node_decide_set_code(decider, variable, 0);
    return SENSOR_NODE_DECIDE_OK;
}

void sensor_node_decide_clear(sensor_node_decider *decider) {
    for (uint32_t i = 0; i < COUNT(decider->findings); i++) decider->findings[i] = 0;
    decider->refusal = SENSOR_NODE_DECIDE_OK;
}

/* ---- A query ---- */

sensor_node_decide_status sensor_node_decide_start(sensor_node_decider *decider, int interrupt) {
    uint32_t verdict;
    if (!decider->is_open) return SENSOR_NODE_DECIDE_WRONG_CORE;
    if (decider->refusal) return decider->refusal;
    /* The core would refuse the start and keep its last answer, and a bus may hide the refusal. */
    verdict = sensor_node_decide_get(decider, VERDICT);
    if (verdict >> 24 != SIGNATURE) return SENSOR_NODE_DECIDE_WRONG_CORE;
    if (verdict & (BUSY | TAKEN)) return SENSOR_NODE_DECIDE_BUSY;
    for (uint32_t i = 0; i < COUNT(decider->findings); i++)
        sensor_node_decide_put(decider, FINDINGS + 4 * i, decider->findings[i]);
    /* Before the start, since the handler may run at any time after it. */
    decider->is_started = 1;
    decider->interrupts = interrupt != 0;
    sensor_node_decide_put(decider, COMMAND, interrupt ? START | INTERRUPT : START);
    return SENSOR_NODE_DECIDE_OK;
}

static int sensor_node_decide_says_busy(uint32_t verdict) { return verdict >> 24 == SIGNATURE && (verdict & BUSY); }

int sensor_node_decide_is_busy(const sensor_node_decider *decider) {
    return decider->is_started && sensor_node_decide_says_busy(sensor_node_decide_get(decider, VERDICT));
}

static sensor_node_decide_status sensor_node_decide_status_of(uint32_t verdict) {
    if (verdict >> 24 != SIGNATURE) return SENSOR_NODE_DECIDE_WRONG_CORE;
    if (!(verdict & ANSWERED)) return SENSOR_NODE_DECIDE_NO_ANSWER;
    if (verdict & NO_STATE) return SENSOR_NODE_DECIDE_NO_STATE;
    if (verdict & OUT_OF_RANGE) return SENSOR_NODE_DECIDE_OUT_OF_RANGE;
    return verdict & IMPOSSIBLE ? SENSOR_NODE_DECIDE_IMPOSSIBLE : SENSOR_NODE_DECIDE_OK;
}

static sensor_node_decide_status sensor_node_decide_wait_for_answer(const sensor_node_decider *decider) {
    for (uint32_t polls = 0; polls < PATIENCE; polls++) {
        uint32_t verdict = sensor_node_decide_get(decider, VERDICT);
        if (!sensor_node_decide_says_busy(verdict)) return sensor_node_decide_status_of(verdict);
    }
    sensor_node_decide_put(decider, SENSOR_NODE_REG_CONTROL, SENSOR_NODE_CONTROL_RESET);
    return SENSOR_NODE_DECIDE_TIMEOUT;
}

static sensor_node_decide_status sensor_node_decide_read_answer(const sensor_node_decider *decider, sensor_node_decision *decision) {
    const sensor_node_bus bus = decider->bus;
    for (uint32_t i = 0; i < COUNT(decision->states); i++)
        decision->states[i] = sensor_node_bus_get(&bus, STATES + 4 * i);
    /* Any word can be an answer. But if the answer is still there, none of these reads was refused. */
    return sensor_node_decide_status_of(sensor_node_decide_get(decider, VERDICT));
}

static sensor_node_decide_status sensor_node_decide_settle(sensor_node_decision *decision, sensor_node_decide_status status) {
    if (status) sensor_node_decide_wipe(decision, sizeof *decision);
    else decision->is_valid = 1;
    return status;
}

sensor_node_decide_status sensor_node_decide_finish(sensor_node_decider *decider, sensor_node_decision *decision) {
    sensor_node_decide_status status;
    if (!decider->is_open) return sensor_node_decide_settle(decision, SENSOR_NODE_DECIDE_WRONG_CORE);
    if (!decider->is_started) return sensor_node_decide_settle(decision, SENSOR_NODE_DECIDE_NO_ANSWER);
    status = sensor_node_decide_wait_for_answer(decider);
    decider->is_started = 0;
    if (decider->interrupts) sensor_node_decide_put(decider, COMMAND, 0);
    return sensor_node_decide_settle(decision, status ? status : sensor_node_decide_read_answer(decider, decision));
}

sensor_node_decide_status sensor_node_decide_run(sensor_node_decider *decider, sensor_node_decision *decision) {
    sensor_node_decide_status status = sensor_node_decide_start(decider, 0);
    return status ? sensor_node_decide_settle(decision, status) : sensor_node_decide_finish(decider, decision);
}

/* ---- Answers ---- */

static int sensor_node_decide_has_answer(const sensor_node_decision *decision, uint32_t variable) {
    return decision->is_valid && variable < COUNT(sensor_node_decide_places) && sensor_node_decide_places[variable].state != ABSENT;
}

int32_t sensor_node_decide_state(const sensor_node_decision *decision, uint32_t variable) {
    uint32_t place;
    if (!sensor_node_decide_has_answer(decision, variable)) return -1;
    place = sensor_node_decide_places[variable].state;
    return (int32_t)(decision->states[place >> 5] >> (place & 31) & MASK(STATE_BITS));
}

/* Another source may follow in the same translation unit. */
#undef ABSENT
#undef ALARMS
#undef ANSWERED
#undef BUSY
#undef CODE_BITS
#undef COMMAND
#undef COUNT
#undef FINDINGS
#undef IMPOSSIBLE
#undef INTERRUPT
#undef MASK
#undef NO_STATE
#undef OUT_OF_RANGE
#undef PACKING
#undef PATIENCE
#undef POSTERIORS
#undef SIGNATURE
#undef START
#undef STATES
#undef STATE_BITS
#undef TAKEN
#undef VERDICT
