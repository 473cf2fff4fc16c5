/* Takes a filter's samples through both drivers; the test gives this file each core's prefix, and
 * defines `valpd_samples` and VALPD_DRIFT before it. */
#include <math.h>

#include "check.h"
#include "valpd_decide.h"

#define END (valpd_samples + sizeof valpd_samples / sizeof *valpd_samples)

/* To stop is best once the pump is broken with a chance of a fifth. */
static void valpd_expect_action(const Sample *sample, uint32_t action) {
    const double broken = sample->posteriors[2];
    CHECK(action == (broken > 0.2) || (action < 2 && fabs(broken - 0.2) <= VALPD_DRIFT));
}

static void valpd_expect_decision(const Sample *sample, const valpd_decision *decision) {
    const double *exact = sample->posteriors;
    const int32_t chosen = valpd_decide_state(decision, VALPD_VAR_HEALTH);
    for (uint32_t state = 0; state < 3; state++) {
        CHECK(chosen >= 0 && exact[state] <= exact[chosen] * (1 + 3 * VALPD_DRIFT));
#if VALPD_DECIDE_POSTERIORS
        CHECK(fabs(valpd_decide_posterior(decision, VALPD_VAR_HEALTH, state) - 65536 * exact[state]) <=
              1 + 65536 * exact[state] * VALPD_DRIFT);
#endif
    }
    CHECK(exact[3 + valpd_decide_state(decision, VALPD_VAR_CLOCK)] > 0.5);
    valpd_expect_action(sample, (uint32_t)valpd_decide_state(decision, VALPD_VAR_MOTOR));
#if VALPD_DECIDE_POSTERIORS
    CHECK(valpd_decide_posterior(decision, VALPD_VAR_MOTOR, 0) == -1);
#endif
    CHECK(valpd_decide_state(decision, VALPD_VAR_MOTOR + 1) == -1);
}

static void valpd_try_integers(valpd_bus bus) {
    static const valpd_decide_status statuses[] = {VALPD_DECIDE_OK, VALPD_DECIDE_IMPOSSIBLE, VALPD_DECIDE_NO_STATE};
    valpd_decider decider;
    valpd_decision decision;
    CHECK(!valpd_decide_open(&decider, bus));
    for (const Sample *sample = valpd_samples; sample != END; sample++) {
        /* The sample of no channel must leave nothing behind. */
        for (uint32_t variable = 0; variable < VARIABLES; variable++) valpd_decide_observe(&decider, variable, 0);
        CHECK(valpd_decide_step(&decider, VALPD_DECIDE_CHANNELS, 0, &decision) == VALPD_DECIDE_NO_CHANNEL);
        for (uint32_t variable = 0; variable < VARIABLES; variable++)
            if (sample->findings[variable] >= 0)
                valpd_decide_observe(&decider, variable, (uint32_t)sample->findings[variable]);
#if VALPD_DECIDE_POSTERIORS
        /* This core has a reading, whose word replaces the state. A word that is none makes a bad sample too. */
        if (sample->fault == 2) {
            valpd_decide_clear(&decider);
            CHECK(!valpd_decide_observe_raw(&decider, VALPD_VAR_NOISE, sample->restart || sample->channel ? 256 : 51));
        } else if (sample->findings[VALPD_VAR_NOISE] >= 0) {
            valpd_decide_observe(&decider, VALPD_VAR_NOISE, 0);
            valpd_decide_observe_raw(&decider, VALPD_VAR_NOISE, (uint32_t)(sample->findings[VALPD_VAR_NOISE] - 6));
        }
#endif
        CHECK(valpd_decide_step(&decider, sample->channel, sample->restart, &decision) == statuses[sample->fault]);
        if (sample->fault) CHECK(valpd_decide_state(&decision, VALPD_VAR_HEALTH) == -1);
        else valpd_expect_decision(sample, &decision);
    }
    valpd_bus_put(&bus, 0x040, VALPD_DECIDE_CHANNELS << 16 | 1);
    CHECK(valpd_bus_get(&bus, 0x044) == 0xa5000011);
}

static void valpd_expect_answer(const Sample *sample, const valpd_query *query) {
    static const valpd_error errors[] = {VALPD_ERROR_NONE, VALPD_ERROR_IMPOSSIBLE, VALPD_ERROR_ARGUMENT};
    valpd_number pr;
    double found;
    uint32_t action;
    CHECK(valpd_best_action(query, &action) == errors[sample->fault]);
    if (!sample->fault) valpd_expect_action(sample, action);
    if (!valpd_pr_evidence(query, &pr)) CHECK(fabs(valpd_to_double(pr) - sample->pr) <= sample->pr * VALPD_DRIFT);
    else CHECK(sample->fault == 2);
    for (uint32_t state = 0; state < 3; state++) {
        CHECK(valpd_posterior(query, VALPD_VAR_HEALTH, state, &found) == errors[sample->fault]);
        CHECK(sample->fault || fabs(found - sample->posteriors[state]) <= sample->posteriors[state] * VALPD_DRIFT);
    }
}

/* Samples of different channels that follow each other share a packet. */
static void valpd_try_words(valpd_bus bus) {
    static valpd_word memory[VALPD_LANES][VALPD_QUERY_WORDS];
    static valpd_belief kept[VALPD_DECIDE_CHANNELS];
    valpd_belief beliefs[VALPD_LANES];
    valpd_query queries[VALPD_LANES];
    valpd_device device;
    uint32_t count;
    CHECK(valpd_network.variable_count == VALPD_VAR_MOTOR + 1 && !valpd_open(&device, bus, &valpd_network));
    for (uint32_t lane = 0; lane < VALPD_LANES; lane++)
        CHECK(!valpd_query_init(&queries[lane], &valpd_network, memory[lane], VALPD_QUERY_WORDS));
    for (const Sample *sample = valpd_samples; sample != END; sample += count) {
        int has_fault = 0;
        count = VALPD_LANES > 1 && sample + 1 != END && sample[0].channel != sample[1].channel ? 2 : 1;
        for (uint32_t lane = 0; lane < count; lane++) {
            beliefs[lane] = kept[sample[lane].channel];
            if (sample[lane].restart) valpd_start(&beliefs[lane]);
            valpd_clear(&queries[lane]);
            for (uint32_t variable = 0; variable < VARIABLES; variable++)
                if (sample[lane].findings[variable] >= 0)
                    valpd_observe(&queries[lane], variable, (uint32_t)sample[lane].findings[variable]);
            has_fault |= sample[lane].fault;
        }
        CHECK(!valpd_step(&device, beliefs, queries, count) == !has_fault);
        for (uint32_t lane = 0; lane < count; lane++) {
            valpd_expect_answer(sample + lane, &queries[lane]);
            kept[sample[lane].channel] = beliefs[lane];
        }
    }
}

#undef END
