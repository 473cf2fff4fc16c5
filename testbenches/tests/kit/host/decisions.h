/* Steps for either core's integer registers; the test gives this file each core's prefix, and
 * defines `cases` before it. */
#include <math.h>

#include "check.h"
#include "valpd_decide.h"

static valpd_decider valpd_the_decider;
static valpd_decision valpd_the_decision;
static double valpd_tie_margin, valpd_alarm_margin;
#define DECIDER  (&valpd_the_decider)
#define DECISION (&valpd_the_decision)

/* The bus gives 0 for a refused read. It can also force bits of one register, and write to
 * CONTROL just before that register is read. */
static valpd_bus valpd_real;
static struct valpd_fault { uint32_t offset, keep, set, control; } valpd_the_fault;
#define FAULT(...) (valpd_the_fault = (struct valpd_fault){__VA_ARGS__})
#define NO_FAULT   FAULT(UINT32_MAX, 0, 0, 0)
#define GET(offset)        valpd_real.read(valpd_real.context, offset)
#define PUT(offset, value) valpd_real.write(valpd_real.context, offset, value)

static uint32_t valpd_faulty_read(void *context, uint32_t offset) {
    const int is_hit = offset == valpd_the_fault.offset;
    uint32_t value;
    if (is_hit && valpd_the_fault.control) PUT(VALPD_REG_CONTROL, valpd_the_fault.control);
    value = valpd_real.read(context, offset);
    if (value == UINT32_MAX && (GET(VALPD_REG_STATUS) & VALPD_STATUS_REFUSED)) value = 0;
    return is_hit ? (value & valpd_the_fault.keep) | valpd_the_fault.set : value;
}

/* Whether an access was refused since the last call. */
static int valpd_was_refused(void) {
    const uint32_t status = GET(VALPD_REG_STATUS);
    PUT(VALPD_REG_CONTROL, VALPD_CONTROL_CLEAR);
    return (status & VALPD_STATUS_REFUSED) != 0;
}

static void valpd_tell(const Case *one) {
    for (uint32_t variable = 0; variable < VARIABLES; variable++) {
        const int state = one->findings[variable];
        CHECK(!(state < 0 ? valpd_decide_retract(DECIDER, variable)
                          : valpd_decide_observe(DECIDER, variable, (uint32_t)state)));
    }
}

static void valpd_expect_alarm(const Case *one, uint32_t alarm, uint32_t variable, uint32_t state,
                               double threshold) {
    const double exact = one->posteriors[valpd_network.variables[variable].first_indicator + state];
    if (valpd_decide_alarm(DECISION, alarm)) CHECK(exact * (1 + valpd_alarm_margin) > threshold);
    else CHECK(exact <= threshold * (1 + valpd_alarm_margin));
}

static void valpd_expect(const Case *one) {
    for (uint32_t variable = 0; variable < VARIABLES; variable++) {
        const valpd_variable *about = &valpd_network.variables[variable];
        const double *exact = one->posteriors + about->first_indicator;
        const int32_t chosen = valpd_decide_state(DECISION, variable);
        CHECK((chosen < 0) == (variable == VALPD_VAR_X1) && chosen < (int32_t)about->state_count);
        for (uint32_t state = 0; chosen >= 0 && state < about->state_count; state++) {
            CHECK(exact[state] <= exact[chosen] * (1 + valpd_tie_margin));
#if VALPD_DECIDE_POSTERIORS
            CHECK(fabs(valpd_decide_posterior(DECISION, variable, state) - 65536 * exact[state]) <=
                  1 + 65536 * exact[state] * valpd_network.error_bound);
            CHECK(valpd_decide_posterior(DECISION, variable, about->state_count) == -1);
#endif
        }
    }
    CHECK(valpd_decide_state(DECISION, VARIABLES) == -1 && !valpd_decide_alarm(DECISION, 32));
    valpd_expect_alarm(one, VALPD_ALARM_0, VALPD_VAR_X3, VALPD_VAR_X3_IS_S2, 0.3);
    valpd_expect_alarm(one, VALPD_ALARM_1, VALPD_VAR_X10, VALPD_VAR_X10_IS_S1, 0.05);
}

static void valpd_ask(const Case *one) {
    valpd_tell(one);
    CHECK(!valpd_decide_run(DECIDER, DECISION));
    valpd_expect(one);
}

/* A run fails so, and leaves nothing of the answer before it. */
static void valpd_expect_failure(valpd_decide_status status) {
    CHECK(valpd_decide_run(DECIDER, DECISION) == status);
    CHECK(valpd_decide_state(DECISION, VALPD_VAR_X3) == -1 && DECISION->alarms[0] == 0);
    NO_FAULT;
    valpd_decide_clear(DECIDER);
    valpd_ask(cases);
}

static void valpd_answers(void) {
    uint32_t ever = 0, always = UINT32_MAX;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        valpd_ask(cases + i);
        ever |= DECISION->alarms[0];
        always &= DECISION->alarms[0];
    }
    CHECK(ever == 3 && always == 0 && !valpd_was_refused());
}

static void valpd_bad_findings(valpd_decide_status all_rare) {
    CHECK(valpd_decide_observe(DECIDER, VALPD_VAR_X0, 0) == VALPD_DECIDE_NOT_OBSERVABLE);
    valpd_expect_failure(VALPD_DECIDE_NOT_OBSERVABLE);
    CHECK(valpd_decide_observe(DECIDER, VALPD_VAR_X1, 2) == VALPD_DECIDE_NO_STATE);
    CHECK(valpd_decide_observe(DECIDER, VARIABLES, 0) == VALPD_DECIDE_NO_STATE);
    CHECK(valpd_decide_retract(DECIDER, VARIABLES) == VALPD_DECIDE_NO_STATE);
    valpd_expect_failure(VALPD_DECIDE_NO_STATE);
    /* The driver sends no such code unless its memory is damaged. */
    DECIDER->findings[0] |= 3;
    valpd_expect_failure(VALPD_DECIDE_NO_STATE);
    CHECK(!valpd_decide_observe(DECIDER, VALPD_VAR_X1, 1) && !valpd_decide_observe(DECIDER, VALPD_VAR_X2, 1));
    valpd_expect_failure(VALPD_DECIDE_IMPOSSIBLE);
    for (uint32_t variable = 1; variable < VARIABLES; variable++)
        CHECK(!valpd_decide_observe(DECIDER, variable, 0));
    CHECK(valpd_decide_run(DECIDER, DECISION) == all_rare);
}

static void valpd_interrupts(Interrupt *interrupt) {
    valpd_tell(cases + 1);
    CHECK(!interrupt(valpd_real.context, 4) && !valpd_decide_start(DECIDER, 1));
    CHECK(!interrupt(valpd_real.context, 4) && valpd_decide_is_busy(DECIDER));
    CHECK(valpd_decide_start(DECIDER, 0) == VALPD_DECIDE_BUSY && !valpd_was_refused());
    /* While it runs: a finding, a start, and an answer. */
    PUT(0x600, 0x11111111);
    CHECK(valpd_was_refused());
    PUT(0x040, 1);
    CHECK(valpd_was_refused() && GET(0x700) == UINT32_MAX && valpd_was_refused());
    CHECK(interrupt(valpd_real.context, VALPD_PATIENCE) && !valpd_decide_is_busy(DECIDER));
    CHECK(!valpd_decide_finish(DECIDER, DECISION) && !interrupt(valpd_real.context, 2));
    valpd_expect(cases + 1);
    CHECK(valpd_decide_finish(DECIDER, DECISION) == VALPD_DECIDE_NO_ANSWER);
}

static void valpd_both_drivers(valpd_bus bus) {
    static valpd_word memory[VALPD_QUERY_WORDS];
    valpd_device device;
    valpd_query query;
    double posterior;
    CHECK(!valpd_open(&device, bus, &valpd_network));
    CHECK(!valpd_query_init(&query, &valpd_network, memory, VALPD_QUERY_WORDS));
    CHECK(!valpd_observe(&query, VALPD_VAR_X3, 4) && !valpd_send(&device, &query, 1, 0));
    CHECK(valpd_decide_run(DECIDER, DECISION) == VALPD_DECIDE_BUSY && !valpd_receive(&device));
    /* The other way round, the words wait for their turn. */
    valpd_tell(cases + 2);
    CHECK(!valpd_decide_start(DECIDER, 0) && !valpd_run(&device, &query, 1, 0));
    CHECK(!valpd_posterior(&query, VALPD_VAR_X3, 4, &posterior) && posterior > 0.99);
    CHECK(!valpd_decide_finish(DECIDER, DECISION));
    valpd_expect(cases + 2);
    /* A result that is refused, and so reads as 0, is no answer to that driver either. */
    FAULT(VALPD_REG_RESULT, UINT32_MAX, 0, VALPD_CONTROL_RESET);
    CHECK(valpd_run(&device, &query, 1, VALPD_RUN_VAL_ALONE) == VALPD_ERROR_PROTOCOL);
    NO_FAULT;
}

static void valpd_bad_buses(valpd_bus bus) {
    FAULT(0x700, UINT32_MAX, 0, VALPD_CONTROL_RESET);
    valpd_expect_failure(VALPD_DECIDE_NO_ANSWER);
    FAULT(0x044, 0, 0, 0);
    valpd_expect_failure(VALPD_DECIDE_WRONG_CORE);
    FAULT(0x044, 0, UINT32_MAX, 0);
    valpd_expect_failure(VALPD_DECIDE_WRONG_CORE);
    CHECK(!valpd_decide_start(DECIDER, 0));
    FAULT(0x044, UINT32_MAX, 2, 0);
    CHECK(valpd_decide_finish(DECIDER, DECISION) == VALPD_DECIDE_TIMEOUT);
    FAULT(0x048, 0, VALPD_DECIDE_PACKING ^ 4, 0);
    CHECK(valpd_decide_open(DECIDER, bus) == VALPD_DECIDE_WRONG_CORE);
    CHECK(valpd_decide_run(DECIDER, DECISION) == VALPD_DECIDE_WRONG_CORE);
}

/* `all_rare` is the status when every finding is a rare state. */
static void valpd_try(valpd_bus real, Interrupt *interrupt, valpd_decide_status all_rare,
                      double tie_margin, double alarm_margin) {
    const valpd_bus bus = {valpd_faulty_read, real.write, real.context};
    valpd_real = real;
    valpd_tie_margin = tie_margin;
    valpd_alarm_margin = alarm_margin;
    NO_FAULT;
    CHECK(!valpd_decide_open(DECIDER, bus));
    valpd_answers();
    valpd_bad_findings(all_rare);
    valpd_interrupts(interrupt);
    valpd_both_drivers(bus);
    valpd_bad_buses(bus);
}

#undef DECIDER
#undef DECISION
#undef FAULT
#undef GET
#undef PUT
