/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* The driver for sensor_node_axil, written by valpd. sensor_node_driver.h describes its functions. */
#include "sensor_node_driver.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define HIDDEN_BIT ((sensor_node_word)1 << SENSOR_NODE_FRACTION_BITS)
#define RANGE_FLAG (HIDDEN_BIT << SENSOR_NODE_EXPONENT_BITS)
#define WORD_ONE   ((sensor_node_word)SENSOR_NODE_BIAS << SENSOR_NODE_FRACTION_BITS)
/* A variable's scale is stored with this added, to keep it unsigned. */
#define NO_SCALE 32768
/* The load address of a parameter that no output depends on. */
#define NOWHERE UINT32_MAX

const char *sensor_node_explain(sensor_node_error error) {
    switch (error) {
    case SENSOR_NODE_ERROR_NONE: return "no error";
    case SENSOR_NODE_ERROR_IMPOSSIBLE: return "the evidence has probability zero";
    case SENSOR_NODE_ERROR_OUT_OF_RANGE: return "a number left the core's range: widen the exponent";
    case SENSOR_NODE_ERROR_ARGUMENT: return "an index, count, weight or model does not suit the call";
    case SENSOR_NODE_ERROR_NOT_OBSERVABLE: return "the variable is not among --observable";
    case SENSOR_NODE_ERROR_NOT_BUILT: return "the design was built without this output or input";
    case SENSOR_NODE_ERROR_NO_ANSWER: return "there is no answer to this evidence yet: run the query";
    case SENSOR_NODE_ERROR_WRONG_CORE: return "the device is not open, or is not this model's core";
    case SENSOR_NODE_ERROR_PROTOCOL: return "the core refused an access or a packet: open it again";
    case SENSOR_NODE_ERROR_TIMEOUT: return "the core does not answer: check its clock and .hex files";
    }
    return "unknown error";
}

/* ---- Numbers ---- */

/* On a CPU without floating point each operation on a double costs hundreds of cycles. So the work
 * is done on integers, and a double is taken apart and put together by its bit fields. Where it is
 * not IEEE 754's binary64, or not a normal number, the maths library does that. */
#define IS_BINARY64 (FLT_RADIX == 2 && DBL_MANT_DIG == 53 && DBL_MAX_EXP == 1024)
#define POINT       62
#define UNIT        (UINT64_C(1) << POINT)

/* significand / UNIT * 2^exponent. The significand is 0, or at least UNIT and below twice that. */
typedef struct {
    uint64_t significand;
    int32_t exponent;
} sensor_node_parts;

static uint64_t sensor_node_bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, IS_BINARY64 ? sizeof bits : 0);
    return bits;
}

static double sensor_node_from_bits(uint64_t bits) {
    double value = 0;
    memcpy(&value, &bits, IS_BINARY64 ? sizeof bits : 0);
    return value;
}

/* The parts of a weight: a double that is finite and not negative. */
static sensor_node_parts sensor_node_split(double value) {
    uint64_t bits = sensor_node_bits_of(value);
    int binade = (int)(bits >> 52 & 0x7ff);
    sensor_node_parts number = {UNIT | bits << 12 >> 2, binade - 1023};
    if (binade == 0) {
        number.significand = (uint64_t)ldexp(frexp(value, &binade), POINT + 1);
        number.exponent = binade - 1;
    }
    return number;
}

/* The double nearest to a significand that is not 0. */
static double sensor_node_join(uint64_t significand) {
    if (!IS_BINARY64) return ldexp((double)significand, -POINT);
    /* The leading one, and a carry out of the rounding, add to the exponent. */
    return sensor_node_from_bits((UINT64_C(1022) << 52) + ((significand + 0x1ff + (significand >> 10 & 1)) >> 10));
}

static sensor_node_parts sensor_node_unpack(sensor_node_word word) {
    sensor_node_parts number = {0, (int32_t)((word & (RANGE_FLAG - 1)) >> SENSOR_NODE_FRACTION_BITS)};
    if (number.exponent != 0)
        number.significand = UNIT | (uint64_t)(word & (HIDDEN_BIT - 1)) << (POINT - SENSOR_NODE_FRACTION_BITS);
    number.exponent -= SENSOR_NODE_BIAS;
    return number;
}

/* For a significand that may have reached twice UNIT. */
static sensor_node_parts sensor_node_carried(sensor_node_parts number) {
    if (number.significand >= 2 * UNIT) {
        number.significand >>= 1;
        number.exponent++;
    }
    return number;
}

/* This and the sum are cut to 62 fraction bits, ten more than a double has. */
static sensor_node_parts sensor_node_product(sensor_node_parts a, sensor_node_parts b) {
    const uint32_t a1 = (uint32_t)(a.significand >> 32), a0 = (uint32_t)a.significand;
    const uint32_t b1 = (uint32_t)(b.significand >> 32), b0 = (uint32_t)b.significand;
    const uint64_t middle = (uint64_t)a1 * b0 + (uint64_t)a0 * b1 + ((uint64_t)a0 * b0 >> 32);
    sensor_node_parts number = {((uint64_t)a1 * b1 << 2) + (middle >> 30), a.exponent + b.exponent};
    return sensor_node_carried(number);
}

static sensor_node_parts sensor_node_sum_of(sensor_node_parts a, sensor_node_parts b) {
    const int a_leads = b.significand == 0 || (a.significand != 0 && a.exponent >= b.exponent);
    sensor_node_parts greater = a_leads ? a : b, lesser = a_leads ? b : a;
    const uint32_t gap = (uint32_t)(greater.exponent - lesser.exponent);
    if (gap <= POINT) greater.significand += lesser.significand >> gap;
    return sensor_node_carried(greater);
}

/* The word nearest to value / 2^scale, with the range flag if there is none. */
static sensor_node_word sensor_node_encode(double value, int scale) {
    const int cut = POINT - SENSOR_NODE_FRACTION_BITS;
    const sensor_node_parts number = sensor_node_split(value);
    const uint64_t to_even = (UINT64_C(1) << (cut - 1)) - 1 + (number.significand >> cut & 1);
    const sensor_node_word significand = (sensor_node_word)((number.significand + to_even) >> cut);
    int32_t exponent = SENSOR_NODE_BIAS + number.exponent - scale;
    if (number.significand == 0) return 0;
    if (significand == 2 * HIDDEN_BIT) exponent++;
    if (exponent <= 0 || exponent >> SENSOR_NODE_EXPONENT_BITS != 0) return RANGE_FLAG;
    return (sensor_node_word)exponent << SENSOR_NODE_FRACTION_BITS | (significand & (HIDDEN_BIT - 1));
}

/* A word times 2^scale. */
static sensor_node_number sensor_node_decode(sensor_node_word word, int64_t scale) {
    const sensor_node_parts found = sensor_node_unpack(word);
    sensor_node_number number = {0, 0};
    if (found.significand != 0) {
        number.significand = sensor_node_join(found.significand);
        number.exponent = found.exponent + scale;
    }
    return number;
}

static int sensor_node_is_weight(double value) { return value >= 0 && value <= DBL_MAX; }

double sensor_node_to_double(sensor_node_number number) {
    const int64_t wanted = number.exponent;
    const int exponent = wanted < -9999 ? -9999 : wanted > 9999 ? 9999 : (int)wanted;
    const uint64_t bits = sensor_node_bits_of(number.significand);
    const int binade = (int)(bits >> 52 & 0x7ff);
    if (exponent == 0) return number.significand;
    if (binade == 0 || binade == 0x7ff || binade + exponent <= 0 || binade + exponent >= 0x7ff)
        return ldexp(number.significand, exponent);
    return sensor_node_from_bits(bits + ((uint64_t)exponent << 52));
}

double sensor_node_ln(sensor_node_number number) {
    return log(number.significand) + (double)number.exponent * 0.693147180559945309417;
}

/* ---- Evidence ---- */

uint32_t sensor_node_find_variable(const sensor_node_model *model, const char *name) {
    for (uint32_t variable = 0; variable < model->variable_count; variable++)
        if (strcmp(model->variables[variable].name, name) == 0) return variable;
    return UINT32_MAX;
}

uint32_t sensor_node_find_state(const sensor_node_model *model, uint32_t variable, const char *name) {
    if (variable >= model->variable_count) return UINT32_MAX;
    for (uint32_t state = 0; state < model->variables[variable].state_count; state++)
        if (strcmp(model->variables[variable].states[state], name) == 0) return state;
    return UINT32_MAX;
}

/* The variable, if the query's model has it and this state of it. */
static const sensor_node_variable *sensor_node_find(const sensor_node_query *query, uint32_t variable, uint32_t state) {
    const sensor_node_model *model = query->model;
    if (!model || variable >= model->variable_count) return NULL;
    return state < model->variables[variable].state_count ? &model->variables[variable] : NULL;
}

static int64_t sensor_node_scale_of(const sensor_node_query *query, uint32_t variable) {
    return (int64_t)query->scales[variable] - NO_SCALE;
}

static void sensor_node_discard_answer(sensor_node_query *query) {
    query->verdict = query->refusal ? query->refusal : SENSOR_NODE_ERROR_NO_ANSWER;
    query->sent_to = NULL;
}

static sensor_node_error sensor_node_refuse(sensor_node_query *query, sensor_node_error error) {
    query->refusal = error;
    sensor_node_discard_answer(query);
    return error;
}

/* Starts a variable's finding afresh, with one word for all its states. */
static sensor_node_word *sensor_node_fill(sensor_node_query *query, uint32_t variable, sensor_node_word word, int scale) {
    const sensor_node_variable *about = &query->model->variables[variable];
    sensor_node_word *words = query->evidence + about->first_indicator;
    for (uint32_t state = 0; state < about->state_count; state++) words[state] = word;
    query->total_scale += scale - sensor_node_scale_of(query, variable);
    query->scales[variable] = (sensor_node_word)(scale + NO_SCALE);
    sensor_node_discard_answer(query);
    return words;
}

void sensor_node_clear(sensor_node_query *query) {
    if (!query->model) return;
    for (uint32_t i = 0; i < query->model->indicator_count; i++) query->evidence[i] = WORD_ONE;
    for (uint32_t i = 0; i < query->model->variable_count; i++) query->scales[i] = NO_SCALE;
    query->total_scale = 0;
    query->refusal = SENSOR_NODE_ERROR_NONE;
    sensor_node_discard_answer(query);
}

sensor_node_error sensor_node_query_init(sensor_node_query *query, const sensor_node_model *model, sensor_node_word *memory,
                             size_t words) {
    memset(query, 0, sizeof *query);
    if (words < model->indicator_count + model->variable_count + model->output_count)
        return sensor_node_refuse(query, SENSOR_NODE_ERROR_ARGUMENT);
    query->model = model;
    query->evidence = memory;
    query->scales = query->evidence + model->indicator_count;
    query->results = query->scales + model->variable_count;
    sensor_node_clear(query);
    return SENSOR_NODE_ERROR_NONE;
}

sensor_node_error sensor_node_observe(sensor_node_query *query, uint32_t variable, uint32_t state) {
    const sensor_node_variable *about = sensor_node_find(query, variable, state);
    if (!about) return sensor_node_refuse(query, SENSOR_NODE_ERROR_ARGUMENT);
    if (!about->observable) return sensor_node_refuse(query, SENSOR_NODE_ERROR_NOT_OBSERVABLE);
    sensor_node_fill(query, variable, 0, 0)[state] = WORD_ONE;
    return SENSOR_NODE_ERROR_NONE;
}

/* Only the ratios matter, so the weights are scaled by a power of two until the greatest is in
 * (1/2, 1]. That keeps them in the core's range, and the answers are scaled back. */
sensor_node_error sensor_node_likelihood(sensor_node_query *query, uint32_t variable, const double *weights,
                             uint32_t count) {
    const sensor_node_variable *about = sensor_node_find(query, variable, 0);
    double greatest = 0;
    sensor_node_word *words;
    int scale;
    if (!about || count != about->state_count) return sensor_node_refuse(query, SENSOR_NODE_ERROR_ARGUMENT);
    if (!about->observable) return sensor_node_refuse(query, SENSOR_NODE_ERROR_NOT_OBSERVABLE);
    for (uint32_t state = 0; state < count; state++) {
        if (!sensor_node_is_weight(weights[state])) return sensor_node_refuse(query, SENSOR_NODE_ERROR_ARGUMENT);
        if (weights[state] > greatest) greatest = weights[state];
    }
    if (frexp(greatest, &scale) <= 0.5) scale--;
    words = sensor_node_fill(query, variable, 0, scale);
    for (uint32_t state = 0; state < count; state++) words[state] = sensor_node_encode(weights[state], scale);
    return SENSOR_NODE_ERROR_NONE;
}

sensor_node_error sensor_node_retract(sensor_node_query *query, uint32_t variable) {
    if (!sensor_node_find(query, variable, 0)) return sensor_node_refuse(query, SENSOR_NODE_ERROR_ARGUMENT);
    sensor_node_fill(query, variable, WORD_ONE, 0);
    return SENSOR_NODE_ERROR_NONE;
}

/* ---- The core ---- */

static uint32_t sensor_node_get(const sensor_node_device *device, uint32_t offset) {
    return sensor_node_bus_get(&device->bus, offset);
}

static void sensor_node_put(const sensor_node_device *device, uint32_t offset, uint32_t value) {
    sensor_node_bus_put(&device->bus, offset, value);
}

static void sensor_node_put_field(const sensor_node_device *device, uint32_t offset, sensor_node_word word) {
#if SENSOR_NODE_FIELD_BITS > 32
    sensor_node_put(device, SENSOR_NODE_REG_HIGH, (uint32_t)(word >> 32));
#endif
    sensor_node_put(device, offset, (uint32_t)word);
}

static sensor_node_word sensor_node_get_result(const sensor_node_device *device, uint32_t lane) {
    sensor_node_word high = 0;
#if SENSOR_NODE_FIELD_BITS > 32
    high = (sensor_node_word)sensor_node_get(device, SENSOR_NODE_REG_RESULT_HIGH + 4 * lane) << 32;
#endif
    return high | sensor_node_get(device, SENSOR_NODE_REG_RESULT + 4 * lane);
}

/* Drops whatever the core holds of a packet or its answer, and passes the error on. */
static sensor_node_error sensor_node_reset(sensor_node_device *device, sensor_node_error error) {
    sensor_node_put(device, SENSOR_NODE_REG_CONTROL, SENSOR_NODE_CONTROL_RESET);
    device->awaited = NULL;
    device->summed = 0;
    return error;
}

/* Waits for a status bit. The status also tells of a refused access, which a bus may hide. */
static sensor_node_error sensor_node_wait_for(sensor_node_device *device, uint32_t bit, uint32_t *status) {
    for (uint32_t polls = 0; polls < SENSOR_NODE_PATIENCE; polls++) {
        *status = sensor_node_get(device, SENSOR_NODE_REG_STATUS);
        if (*status & SENSOR_NODE_STATUS_REFUSED) return sensor_node_reset(device, SENSOR_NODE_ERROR_PROTOCOL);
        if (*status & bit) return SENSOR_NODE_ERROR_NONE;
    }
    return sensor_node_reset(device, SENSOR_NODE_ERROR_TIMEOUT);
}

/* Once the load port is ready it stays so, until evidence is sent. A failure closes the device,
 * since the core's memories are then in doubt. */
static sensor_node_error sensor_node_wait_for_loads(sensor_node_device *device) {
    uint32_t status;
    sensor_node_error error = sensor_node_wait_for(device, SENSOR_NODE_STATUS_LOAD_READY, &status);
    if (error) device->model = NULL;
    return error;
}

static void sensor_node_load(const sensor_node_device *device, uint32_t address, sensor_node_word word) {
    sensor_node_put(device, SENSOR_NODE_REG_LOAD_ADDRESS, address);
    sensor_node_put_field(device, SENSOR_NODE_REG_LOAD_DATA, word);
}

sensor_node_error sensor_node_open(sensor_node_device *device, sensor_node_bus bus, const sensor_node_model *model) {
    const uint32_t *next = model->loads;
    sensor_node_error error;
    memset(device, 0, sizeof *device);
    device->bus = bus;
    if (model->identity != SENSOR_NODE_IDENTITY || sensor_node_get(device, SENSOR_NODE_REG_MAGIC) != SENSOR_NODE_MAGIC ||
        sensor_node_get(device, SENSOR_NODE_REG_IDENTITY) != SENSOR_NODE_IDENTITY)
        return SENSOR_NODE_ERROR_WRONG_CORE;
    device->model = model;
    error = sensor_node_reset(device, SENSOR_NODE_ERROR_NONE);
    if (!next || (error = sensor_node_wait_for_loads(device)) != SENSOR_NODE_ERROR_NONE) return error;
    while (next[1] != 0) {
        uint32_t address = *next++, count = *next++;
        while (count-- != 0) {
            sensor_node_word word = *next++;
#if SENSOR_NODE_FIELD_BITS > 32
            word |= (sensor_node_word)*next++ << 32;
#endif
            sensor_node_load(device, address++, word);
        }
    }
    return sensor_node_wait_for_loads(device);
}

sensor_node_error sensor_node_set_parameters(sensor_node_device *device, uint32_t first, const double *values,
                                 uint32_t count) {
    const sensor_node_model *model = device->model;
    sensor_node_error error;
    if (!model) return SENSOR_NODE_ERROR_WRONG_CORE;
    if (!model->parameter_addresses) return SENSOR_NODE_ERROR_NOT_BUILT;
    if (first > model->parameter_count || count > model->parameter_count - first)
        return SENSOR_NODE_ERROR_ARGUMENT;
    for (uint32_t i = 0; i < count; i++) {
        if (!sensor_node_is_weight(values[i])) return SENSOR_NODE_ERROR_ARGUMENT;
        if (sensor_node_encode(values[i], 0) & RANGE_FLAG) return SENSOR_NODE_ERROR_OUT_OF_RANGE;
    }
    if (device->awaited) sensor_node_reset(device, SENSOR_NODE_ERROR_NONE);
    if ((error = sensor_node_wait_for_loads(device)) != SENSOR_NODE_ERROR_NONE) return error;
    device->summed = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t address = model->parameter_addresses[first + i];
        if (address != NOWHERE) sensor_node_load(device, address, sensor_node_encode(values[i], 0));
    }
    return sensor_node_wait_for_loads(device);
}

void sensor_node_enable_interrupt(const sensor_node_device *device, uint32_t status_bits) {
    sensor_node_put(device, SENSOR_NODE_REG_IRQ_ENABLE, status_bits);
}

static sensor_node_error sensor_node_check_packet(const sensor_node_device *device, const sensor_node_query *queries,
                                      uint32_t count, unsigned options) {
    if (!device->model) return SENSOR_NODE_ERROR_WRONG_CORE;
    if (count == 0 || count > SENSOR_NODE_LANES) return SENSOR_NODE_ERROR_ARGUMENT;
    for (uint32_t lane = 0; lane < count; lane++) {
        if (queries[lane].refusal) return queries[lane].refusal;
        if (queries[lane].model != device->model) return SENSOR_NODE_ERROR_ARGUMENT;
    }
    if (!(options & SENSOR_NODE_RUN_KEEP_SUMS)) return SENSOR_NODE_ERROR_NONE;
    if (!device->model->gradient_sum_beats) return SENSOR_NODE_ERROR_NOT_BUILT;
    if (!device->summed || device->awaited) return SENSOR_NODE_ERROR_NO_ANSWER;
    return device->summed < SENSOR_NODE_SUMMED_CASES ? SENSOR_NODE_ERROR_NONE : SENSOR_NODE_ERROR_ARGUMENT;
}

sensor_node_error sensor_node_send(sensor_node_device *device, sensor_node_query *queries, uint32_t count,
                       unsigned options) {
    const sensor_node_model *model = device->model;
    sensor_node_error error = sensor_node_check_packet(device, queries, count, options);
    uint32_t status;
    for (uint32_t lane = 0; lane < count; lane++) sensor_node_discard_answer(&queries[lane]);
    if (error) return error;
    if (device->awaited) sensor_node_reset(device, SENSOR_NODE_ERROR_NONE);
    if (!(options & SENSOR_NODE_RUN_KEEP_SUMS)) device->summed = 0;
    device->awaited = queries;
    device->awaited_count = count;
    device->awaited_beats = options & SENSOR_NODE_RUN_VAL_ALONE ? 1 : model->output_count;
    for (uint32_t beat = 0; beat < model->input_count; beat++) {
        uint32_t indicator = model->inputs[beat], control = 0;
        if ((error = sensor_node_wait_for(device, SENSOR_NODE_STATUS_EVIDENCE_READY, &status)) != SENSOR_NODE_ERROR_NONE)
            return error;
        if (beat == 0 && (options & SENSOR_NODE_RUN_VAL_ALONE)) control |= SENSOR_NODE_CONTROL_VAL_ALONE;
        if (beat + 1 == model->input_count) control |= SENSOR_NODE_CONTROL_LAST;
        if (control) sensor_node_put(device, SENSOR_NODE_REG_CONTROL, control);
        /* Lane 0 sends the beat, so it comes last. A lane with no query gets zeros, which are
         * impossible evidence and add nothing to its sums. */
        if (indicator == model->indicator_count) {
            for (uint32_t lane = SENSOR_NODE_LANES; lane-- != 0;)
                sensor_node_put_field(device, SENSOR_NODE_REG_EVIDENCE + 4 * lane,
                                options & SENSOR_NODE_RUN_KEEP_SUMS ? WORD_ONE : 0);
        } else {
            for (uint32_t lane = count; lane-- != 0;)
                sensor_node_put_field(device, SENSOR_NODE_REG_EVIDENCE + 4 * lane, queries[lane].evidence[indicator]);
        }
    }
    for (uint32_t lane = 0; lane < count; lane++) queries[lane].sent_to = device;
    return SENSOR_NODE_ERROR_NONE;
}

static sensor_node_error sensor_node_verdict(uint32_t flags) {
    if (flags & SENSOR_NODE_FLAG_OUT_OF_RANGE) return SENSOR_NODE_ERROR_OUT_OF_RANGE;
    return flags & SENSOR_NODE_FLAG_IMPOSSIBLE ? SENSOR_NODE_ERROR_IMPOSSIBLE : SENSOR_NODE_ERROR_NONE;
}

sensor_node_error sensor_node_receive(sensor_node_device *device) {
    sensor_node_query *queries = device->awaited;
    uint32_t count = device->awaited_count, beats = device->awaited_beats, status;
    sensor_node_error error = SENSOR_NODE_ERROR_NONE;
    if (!device->model) return SENSOR_NODE_ERROR_WRONG_CORE;
    if (!queries) return SENSOR_NODE_ERROR_NO_ANSWER;
    for (uint32_t lane = 0; lane < count; lane++)
        if (queries[lane].sent_to != device) return sensor_node_reset(device, SENSOR_NODE_ERROR_NO_ANSWER);
    for (uint32_t beat = 0; beat < beats; beat++) {
        if ((error = sensor_node_wait_for(device, SENSOR_NODE_STATUS_RESULT_VALID, &status)) != SENSOR_NODE_ERROR_NONE)
            return error;
        if (((status & SENSOR_NODE_STATUS_RESULT_LAST) != 0) != (beat + 1 == beats))
            return sensor_node_reset(device, SENSOR_NODE_ERROR_PROTOCOL);
        /* Lane 0 takes the beat away, so it comes last. */
        for (uint32_t lane = count; lane-- != 0;)
            queries[lane].results[beat] = sensor_node_get_result(device, lane);
    }
    if ((sensor_node_get(device, SENSOR_NODE_REG_FLAGS) & SENSOR_NODE_FLAG_WRONG_LENGTH) ||
        (sensor_node_get(device, SENSOR_NODE_REG_STATUS) & SENSOR_NODE_STATUS_REFUSED))
        return sensor_node_reset(device, SENSOR_NODE_ERROR_PROTOCOL);
    for (uint32_t lane = 0; lane < count; lane++) {
        queries[lane].result_count = beats;
        queries[lane].verdict = sensor_node_verdict(sensor_node_get(device, SENSOR_NODE_REG_FLAGS + 4 * lane));
        if (!error) error = queries[lane].verdict;
    }
    device->awaited = NULL;
    device->summed++;
    return error;
}

sensor_node_error sensor_node_run(sensor_node_device *device, sensor_node_query *queries, uint32_t count, unsigned options) {
    sensor_node_error error = sensor_node_send(device, queries, count, options);
    return error ? error : sensor_node_receive(device);
}

/* ---- Answers ---- */

static sensor_node_error sensor_node_no_value(sensor_node_error error, sensor_node_number *number) {
    number->significand = (double)NAN;
    number->exponent = 0;
    return error;
}

/* Every answer passes through here, and so by the flags. */
static sensor_node_error sensor_node_result(const sensor_node_query *query, uint32_t beat, int64_t scale,
                                sensor_node_number *number) {
    if (query->verdict && query->verdict != SENSOR_NODE_ERROR_IMPOSSIBLE)
        return sensor_node_no_value(query->verdict, number);
    if (beat >= query->result_count) return sensor_node_no_value(SENSOR_NODE_ERROR_NO_ANSWER, number);
    *number = sensor_node_decode(query->results[beat], scale);
    return SENSOR_NODE_ERROR_NONE;
}

/* Beat 0 is val, so in a table it marks an output that the design lacks. */
static sensor_node_error sensor_node_listed_result(const sensor_node_query *query, const uint32_t *beats, uint32_t index,
                                       int64_t scale, sensor_node_number *number) {
    if (!beats || beats[index] == 0) return sensor_node_no_value(SENSOR_NODE_ERROR_NOT_BUILT, number);
    return sensor_node_result(query, beats[index], scale, number);
}

sensor_node_error sensor_node_pr_evidence(const sensor_node_query *query, sensor_node_number *probability) {
    if (!query->model) return sensor_node_no_value(SENSOR_NODE_ERROR_ARGUMENT, probability);
    return sensor_node_result(query, 0, query->total_scale, probability);
}

sensor_node_error sensor_node_pd_indicator(const sensor_node_query *query, uint32_t variable, uint32_t state,
                               sensor_node_number *derivative) {
    const sensor_node_variable *about = sensor_node_find(query, variable, state);
    if (!about) return sensor_node_no_value(SENSOR_NODE_ERROR_ARGUMENT, derivative);
    return sensor_node_listed_result(query, query->model->pd_indicator_beats, about->first_indicator + state,
                               query->total_scale - sensor_node_scale_of(query, variable), derivative);
}

sensor_node_error sensor_node_pd_parameter(const sensor_node_query *query, uint32_t parameter,
                               sensor_node_number *derivative) {
    if (!query->model || parameter >= query->model->parameter_count)
        return sensor_node_no_value(SENSOR_NODE_ERROR_ARGUMENT, derivative);
    return sensor_node_listed_result(query, query->model->pd_parameter_beats, parameter, query->total_scale,
                               derivative);
}

sensor_node_error sensor_node_gradient_sum(const sensor_node_query *query, uint32_t parameter, sensor_node_number *sum) {
    if (!query->model || parameter >= query->model->parameter_count)
        return sensor_node_no_value(SENSOR_NODE_ERROR_ARGUMENT, sum);
    return sensor_node_listed_result(query, query->model->gradient_sum_beats, parameter, 0, sum);
}

/* An indicator times its pd: the state's posterior, times a factor that its variable's states share. */
static sensor_node_parts sensor_node_share(const sensor_node_query *query, uint32_t indicator) {
    const sensor_node_word weight = query->evidence[indicator];
    const sensor_node_parts pd = sensor_node_unpack(query->results[query->model->pd_indicator_beats[indicator]]);
    return weight == WORD_ONE ? pd : sensor_node_product(sensor_node_unpack(weight), pd);
}

sensor_node_error sensor_node_posterior(const sensor_node_query *query, uint32_t variable, uint32_t state,
                            double *probability) {
    const sensor_node_variable *about = sensor_node_find(query, variable, state);
    sensor_node_number number;
    sensor_node_error error = sensor_node_pd_indicator(query, variable, state, &number);
    sensor_node_parts own, total = {0, 0};
    *probability = (double)NAN;
    if (error || query->verdict) return error ? error : query->verdict;
    if (query->model->posterior_beats) {
        error = sensor_node_listed_result(query, query->model->posterior_beats, about->first_indicator + state,
                                    0, &number);
        *probability = sensor_node_to_double(number);
        return error;
    }
    /* The shares add up to val but for rounding. Dividing by their sum makes a finding's exactly 1. */
    own = sensor_node_share(query, about->first_indicator + state);
    *probability = 0;
    if (own.significand == 0) return SENSOR_NODE_ERROR_NONE;
    for (uint32_t i = 0; i < about->state_count; i++)
        total = sensor_node_sum_of(total, sensor_node_share(query, about->first_indicator + i));
    number.significand = sensor_node_join(own.significand) / sensor_node_join(total.significand);
    number.exponent = own.exponent - total.exponent;
    *probability = sensor_node_to_double(number);
    return SENSOR_NODE_ERROR_NONE;
}

/* Another source may follow in the same translation unit. */
#undef HIDDEN_BIT
#undef IS_BINARY64
#undef NOWHERE
#undef NO_SCALE
#undef POINT
#undef RANGE_FLAG
#undef UNIT
#undef WORD_ONE
