/* Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0. */
/* A C99 driver for the integer registers of sensor_node_axil, written by valpd: findings in, decisions out.
 *
 * It has no floating point and no division, allocates nothing and never waits without a bound. It
 * takes the bus's type and the constants for variables and states from the other headers, but
 * sensor_node_decide.c links without their sources.
 *
 *     status = sensor_node_decide_open(&decider, sensor_node_mapped_bus(address));
 *     if (!status) status = sensor_node_decide_observe(&decider, variable, state);
 *     if (!status) status = sensor_node_decide_run(&decider, &decision);
 *     if (!status) likeliest = sensor_node_decide_state(&decision, target);
 */
#ifndef SENSOR_NODE_DECIDE_H
#define SENSOR_NODE_DECIDE_H

#include "sensor_node_network.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SENSOR_NODE_DECIDE_PACKING    UINT32_C(0x237491b9)
#define SENSOR_NODE_DECIDE_ALARMS     0u
#define SENSOR_NODE_DECIDE_POSTERIORS 0u /* 0 without --posteriors */

/* Zero is success. */
typedef enum {
    SENSOR_NODE_DECIDE_OK = 0,
    SENSOR_NODE_DECIDE_IMPOSSIBLE,     /* the evidence has probability zero */
    SENSOR_NODE_DECIDE_OUT_OF_RANGE,   /* a number left the core's range */
    SENSOR_NODE_DECIDE_NO_STATE,       /* a finding names a variable or state that does not exist */
    SENSOR_NODE_DECIDE_NOT_OBSERVABLE, /* the variable is not among --observable */
    SENSOR_NODE_DECIDE_BUSY,           /* the core holds a query, of this driver or of the other */
    SENSOR_NODE_DECIDE_NO_ANSWER,      /* no query was started, or a reset dropped it */
    SENSOR_NODE_DECIDE_WRONG_CORE,     /* not open, or the bus does not lead to this design */
    SENSOR_NODE_DECIDE_TIMEOUT         /* the core does not answer: check its .hex files */
} sensor_node_decide_status;

/* The members are the driver's. Give each core one decider. */
typedef struct {
    sensor_node_bus bus;
    uint32_t findings[2];
    sensor_node_decide_status refusal;
    uint8_t is_open, is_started, interrupts;
} sensor_node_decider;

/* The answer to one query. After any status but SENSOR_NODE_DECIDE_OK it is all zeros. */
typedef struct {
    uint32_t is_valid;
    uint32_t states[2]; /* packed: see sensor_node_decide_state */
} sensor_node_decision;

/* Checks that the bus leads to this design, resets the core, and starts with no findings. */
sensor_node_decide_status sensor_node_decide_open(sensor_node_decider *decider, sensor_node_bus bus);

/* Findings stay from one query to the next, and may change while one runs. After a refused finding
 * no query starts until all are cleared, so that no finding is lost unseen. */
sensor_node_decide_status sensor_node_decide_observe(sensor_node_decider *decider, uint32_t variable, uint32_t state);
sensor_node_decide_status sensor_node_decide_retract(sensor_node_decider *decider, uint32_t variable);
void sensor_node_decide_clear(sensor_node_decider *decider);

/* Answers a query on the present findings. */
sensor_node_decide_status sensor_node_decide_run(sensor_node_decider *decider, sensor_node_decision *decision);

/* The two halves of sensor_node_decide_run. If `interrupt` is not 0, irq rises once there is an answer.
 * sensor_node_decide_finish waits for the answer, reads it and lowers irq; a handler may call it. */
sensor_node_decide_status sensor_node_decide_start(sensor_node_decider *decider, int interrupt);
sensor_node_decide_status sensor_node_decide_finish(sensor_node_decider *decider, sensor_node_decision *decision);

/* Whether sensor_node_decide_finish would have to wait. */
int sensor_node_decide_is_busy(const sensor_node_decider *decider);

/* A target's most probable state; -1 if there is no answer, or the variable is no target. */
int32_t sensor_node_decide_state(const sensor_node_decision *decision, uint32_t variable);

#ifdef __cplusplus
}
#endif

#endif
