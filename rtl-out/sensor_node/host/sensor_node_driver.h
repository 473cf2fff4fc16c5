/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* A C99 driver for the AXI4-Lite wrapper sensor_node_axil, written by valpd.
 *
 * It allocates nothing, has no state of its own and never waits without a bound. It needs frexp,
 * ldexp and log from the maths library. datasheet.md has an example. */
#ifndef SENSOR_NODE_DRIVER_H
#define SENSOR_NODE_DRIVER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SENSOR_NODE_IDENTITY      UINT32_C(0xcc9bbe33)
#define SENSOR_NODE_LANES         1u
#define SENSOR_NODE_FIELD_BITS    32
#define SENSOR_NODE_EXPONENT_BITS 7
#define SENSOR_NODE_FRACTION_BITS 17
#define SENSOR_NODE_BIAS          INT32_C(121)
/* The core is never silent for this many reads of its status. */
#define SENSOR_NODE_PATIENCE      UINT32_C(658)
/* A longer run of gradient sums would lose precision, and is refused: read them, and start afresh. */
#define SENSOR_NODE_SUMMED_CASES  UINT32_C(128)

/* Register offsets in bytes. The last four have a word for each lane. */
enum {
    SENSOR_NODE_REG_MAGIC = 0x000,
    SENSOR_NODE_REG_IDENTITY = 0x004,
    SENSOR_NODE_REG_STATUS = 0x008,
    SENSOR_NODE_REG_CONTROL = 0x00c,
    SENSOR_NODE_REG_IRQ_ENABLE = 0x010,
    SENSOR_NODE_REG_HIGH = 0x014,
    SENSOR_NODE_REG_LOAD_ADDRESS = 0x018,
    SENSOR_NODE_REG_LOAD_DATA = 0x01c,
    SENSOR_NODE_REG_EVIDENCE = 0x100,
    SENSOR_NODE_REG_RESULT = 0x200,
    SENSOR_NODE_REG_RESULT_HIGH = 0x300,
    SENSOR_NODE_REG_FLAGS = 0x400
};

#define SENSOR_NODE_MAGIC                 UINT32_C(0x76706431)
#define SENSOR_NODE_STATUS_EVIDENCE_READY 0x01u
#define SENSOR_NODE_STATUS_RESULT_VALID   0x02u
#define SENSOR_NODE_STATUS_LOAD_READY     0x04u
#define SENSOR_NODE_STATUS_REFUSED        0x08u
#define SENSOR_NODE_STATUS_RESULT_LAST    0x10u
#define SENSOR_NODE_CONTROL_RESET         0x01u
#define SENSOR_NODE_CONTROL_LAST          0x02u
#define SENSOR_NODE_CONTROL_VAL_ALONE     0x04u
#define SENSOR_NODE_CONTROL_CLEAR         0x08u
#define SENSOR_NODE_FLAG_OUT_OF_RANGE     0x01u
#define SENSOR_NODE_FLAG_IMPOSSIBLE       0x02u
#define SENSOR_NODE_FLAG_WRONG_LENGTH     0x04u

/* Options of a run. */
#define SENSOR_NODE_RUN_VAL_ALONE 0x01u /* fetch Pr(e) and nothing else */
#define SENSOR_NODE_RUN_KEEP_SUMS 0x02u /* add to each lane's gradient sums, and do not start afresh */

/* Zero is success. sensor_node_explain gives the others in words. */
typedef enum {
    SENSOR_NODE_ERROR_NONE = 0,
    SENSOR_NODE_ERROR_IMPOSSIBLE,
    SENSOR_NODE_ERROR_OUT_OF_RANGE,
    SENSOR_NODE_ERROR_ARGUMENT,
    SENSOR_NODE_ERROR_NOT_OBSERVABLE,
    SENSOR_NODE_ERROR_NOT_BUILT,
    SENSOR_NODE_ERROR_NO_ANSWER,
    SENSOR_NODE_ERROR_WRONG_CORE,
    SENSOR_NODE_ERROR_PROTOCOL,
    SENSOR_NODE_ERROR_TIMEOUT
} sensor_node_error;

typedef uint32_t sensor_node_word;

/* significand * 2^exponent, since Pr(e) can be far below the range of a double. */
typedef struct {
    double significand;
    int64_t exponent;
} sensor_node_number;

/* Your access to the registers: 32 bits, in order and uncached, at a byte offset. */
typedef struct {
    uint32_t (*read)(void *context, uint32_t offset);
    void (*write)(void *context, uint32_t offset, uint32_t value);
    void *context;
} sensor_node_bus;

/* The bus for registers at this uncached address. It has no functions, which saves their calls.
 * It needs a CPU that moves 32 bits in one access. */
static inline sensor_node_bus sensor_node_mapped_bus(uintptr_t base) {
    sensor_node_bus bus = {NULL, NULL, (void *)base};
    return bus;
}

/* One access, on either kind of bus. */
static inline uint32_t sensor_node_bus_get(const sensor_node_bus *bus, uint32_t offset) {
    if (bus->read) return bus->read(bus->context, offset);
    return *(volatile uint32_t *)((uintptr_t)bus->context + (uintptr_t)offset);
}

static inline void sensor_node_bus_put(const sensor_node_bus *bus, uint32_t offset, uint32_t value) {
    if (bus->write) bus->write(bus->context, offset, value);
    else *(volatile uint32_t *)((uintptr_t)bus->context + (uintptr_t)offset) = value;
}

typedef struct {
    const char *name; /* UTF-8 */
    const char *const *states;
    uint32_t state_count;
    uint32_t first_indicator;
    int observable;
} sensor_node_variable;

/* A network as the core runs it. The generated *_network.c holds one. */
typedef struct {
    uint32_t identity;
    double error_bound; /* relative, on each word that the core gives, once it is a double */
    uint32_t variable_count, indicator_count, parameter_count, input_count, output_count;
    const sensor_node_variable *variables;
    /* Each table's first parameter. In a Bayesian network, table i is that of variable i: the
     * first parent changes slowest, and the variable's own state fastest. A noisy-MAX gate that is kept
     * as links has a row for each state of each parent, and then one for the leak. */
    const uint32_t *table_starts;
    /* The rest is the driver's. A table that the design lacks is null. */
    const uint32_t *inputs; /* each beat's indicator; indicator_count stands for "keep sums" */
    const uint32_t *pd_indicator_beats, *posterior_beats, *pd_parameter_beats, *gradient_sum_beats;
    const uint32_t *parameter_addresses;
    const uint32_t *loads; /* runs of: address, count, words (low half first); then two zeros */
} sensor_node_model;

/* The members of these two are the driver's. */
typedef struct {
    const sensor_node_model *model;
    sensor_node_word *evidence, *scales, *results;
    int64_t total_scale;
    uint32_t result_count;
    sensor_node_error refusal, verdict;
    const void *sent_to; /* the device that has this very evidence */
} sensor_node_query;

typedef struct {
    sensor_node_bus bus;
    const sensor_node_model *model;
    sensor_node_query *awaited;
    uint32_t awaited_count, awaited_beats;
    uint32_t summed; /* the packets in the gradient sums */
} sensor_node_device;

const char *sensor_node_explain(sensor_node_error error);

/* The number of a variable or state, or UINT32_MAX, which every function refuses. */
uint32_t sensor_node_find_variable(const sensor_node_model *model, const char *name);
uint32_t sensor_node_find_state(const sensor_node_model *model, uint32_t variable, const char *name);

/* Checks the core's identity, resets it, and brings it to the model: the parameters of a writable
 * core, the whole program of a loadable one. Open again to change the network. */
sensor_node_error sensor_node_open(sensor_node_device *device, sensor_node_bus bus, const sensor_node_model *model);

/* Writes parameters first to first + count - 1, or none if one is refused. */
sensor_node_error sensor_node_set_parameters(sensor_node_device *device, uint32_t first, const double *values,
                                 uint32_t count);

/* Raises the interrupt while one of these SENSOR_NODE_STATUS_ bits is set; 0 masks it. */
void sensor_node_enable_interrupt(const sensor_node_device *device, uint32_t status_bits);

/* Makes a query with no evidence, in the model's *_QUERY_WORDS words of your memory. */
sensor_node_error sensor_node_query_init(sensor_node_query *query, const sensor_node_model *model, sensor_node_word *memory,
                             size_t words);

/* Each replaces the finding on one variable, and discards the query's answer. After a refused
 * finding the query cannot run until it is cleared, so that no finding is lost unseen. */
sensor_node_error sensor_node_observe(sensor_node_query *query, uint32_t variable, uint32_t state);
sensor_node_error sensor_node_likelihood(sensor_node_query *query, uint32_t variable, const double *weights,
                             uint32_t count);
sensor_node_error sensor_node_retract(sensor_node_query *query, uint32_t variable);
void sensor_node_clear(sensor_node_query *query);

/* Answers 1 to SENSOR_NODE_LANES queries at once. Gives the first of their errors, such as impossible
 * evidence; the other queries have their answers even so. */
sensor_node_error sensor_node_run(sensor_node_device *device, sensor_node_query *queries, uint32_t count, unsigned options);

/* The two halves of sensor_node_run, to wait for SENSOR_NODE_STATUS_RESULT_VALID or its interrupt between
 * them. The queries must stay where they are until then. Sending again, or setting parameters,
 * drops an answer that was not received. */
sensor_node_error sensor_node_send(sensor_node_device *device, sensor_node_query *queries, uint32_t count,
                       unsigned options);
sensor_node_error sensor_node_receive(sensor_node_device *device);

/* The answers. With an error, such as a raised range flag, each gives NaN. Impossible evidence is
 * an error for the posterior alone: Pr(e) is then 0, and the derivatives hold. */
sensor_node_error sensor_node_posterior(const sensor_node_query *query, uint32_t variable, uint32_t state,
                            double *probability);
sensor_node_error sensor_node_pr_evidence(const sensor_node_query *query, sensor_node_number *probability);
sensor_node_error sensor_node_pd_indicator(const sensor_node_query *query, uint32_t variable, uint32_t state,
                               sensor_node_number *derivative);
sensor_node_error sensor_node_pd_parameter(const sensor_node_query *query, uint32_t parameter,
                               sensor_node_number *derivative);
sensor_node_error sensor_node_gradient_sum(const sensor_node_query *query, uint32_t parameter, sensor_node_number *sum);

/* The nearest double, and the natural logarithm. The double loses digits below DBL_MIN, as a
 * posterior does, and then becomes 0. That starts at 1e-308, or at 1e-38 if a double has 32 bits. */
double sensor_node_to_double(sensor_node_number number);
double sensor_node_ln(sensor_node_number number);

#ifdef __cplusplus
}
#endif

#endif
