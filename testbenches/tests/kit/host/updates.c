/* The first state of variable 0 has the probability 0.25 as the cores were built, and 0.75 after their updates. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "fixed_decide.h"
#include "fixed_update.h"
#include "multi_old_network.h"
#include "multi_update.h"
#include "multi_update_network.h"

static Write *real_write;
static int words_until_a_flip;

static void flaky_write(void *context, uint32_t offset, uint32_t value) {
    real_write(context, offset, value ^ (offset == FIXED_REG_UPDATE_NEXT && --words_until_a_flip == 0));
}

/* Each gives the probability in hundredths, or the error, negated. */
#define BY_WORDS(core)                                                                  \
    static long core##_by_words(core##_device *device, const core##_model *model) {     \
        core##_word memory[64];                                                         \
        core##_query query;                                                             \
        double probability = 0;                                                         \
        core##_error error = core##_query_init(&query, model, memory, 64);              \
        if (!error) error = core##_run(device, &query, 1, 0);                           \
        if (!error) error = core##_posterior(&query, 0, 0, &probability);               \
        return error ? -(long)error : lround(100 * probability);                        \
    }
BY_WORDS(fixed)
BY_WORDS(multi)

static long by_integers(fixed_decider *decider) {
    fixed_decision decision;
    const fixed_decide_status status = fixed_decide_run(decider, &decision);
    return status ? -(long)status : lround(fixed_decide_posterior(&decision, 0, 0) / 655.36);
}

static void try_writable(fixed_bus bus) {
    const double half = 0.5;
    uint32_t words[64];
    fixed_update_image copy = {words, fixed_update.count, NULL};
    fixed_device device;
    fixed_decider decider;
    CHECK(!fixed_open(&device, bus, &fixed_network) && !fixed_decide_open(&decider, bus));

    /* A bad image is not even sent. */
    CHECK(copy.count <= 64);
    memcpy(words, fixed_update.words, 4 * copy.count);
    for (uint32_t bit = 0; bit < 32 * copy.count; bit++) {
        words[bit / 32] ^= 1u << bit % 32;
        CHECK(fixed_apply(&device, &copy) == FIXED_ERROR_IMAGE);
        words[bit / 32] ^= 1u << bit % 32;
    }
    while (copy.count-- != 0) CHECK(fixed_decide_apply(&decider, &copy) == FIXED_DECIDE_IMAGE);
    copy.words = multi_update.words;
    copy.count = multi_update.count;
    CHECK(fixed_apply(&device, &copy) == FIXED_ERROR_IMAGE);
    CHECK(fixed_by_words(&device, &fixed_network) == 25 && by_integers(&decider) == 25);

    /* One that the bus damages stops all answers, and opening does not mix the old tables in. */
    words_until_a_flip = 8;
    CHECK(fixed_decide_apply(&decider, &fixed_update) == FIXED_DECIDE_UPDATE);
    CHECK(fixed_open(&device, bus, &fixed_network) == FIXED_ERROR_UPDATE);
    CHECK(fixed_set_parameters(&device, 0, &half, 1) == FIXED_ERROR_UPDATE);
    CHECK(fixed_by_words(&device, &fixed_network) == -FIXED_ERROR_UPDATE);
    CHECK(by_integers(&decider) == -FIXED_DECIDE_UPDATE);

    CHECK(!fixed_apply(&device, &fixed_update) && by_integers(&decider) == 75);
    CHECK(!fixed_decide_start(&decider, 0) && !fixed_decide_apply(&decider, &fixed_update));
    CHECK(!fixed_open(&device, bus, &fixed_network));
    CHECK(fixed_by_words(&device, &fixed_network) == 75 && by_integers(&decider) == 75);
}

static void try_loadable(multi_bus bus) {
    multi_update_image mixed = multi_update;
    multi_device device;
    CHECK(!multi_open(&device, bus, &multi_old_network) && multi_by_words(&device, &multi_old_network) == 25);
    mixed.model = &multi_old_network;
    CHECK(multi_apply(&device, &mixed) == MULTI_ERROR_IMAGE && multi_by_words(&device, &multi_old_network) == 25);
    words_until_a_flip = (int)multi_update.count / 2;
    CHECK(multi_apply(&device, &multi_update) == MULTI_ERROR_UPDATE);
    CHECK(multi_by_words(&device, &multi_old_network) < 0);
    CHECK(!multi_apply(&device, &multi_update) && multi_by_words(&device, &multi_update_network) == 75);
    CHECK(multi_by_words(&device, &multi_old_network) == -MULTI_ERROR_ARGUMENT);
    CHECK(multi_open(&device, bus, &multi_old_network) == MULTI_ERROR_UPDATE);
    CHECK(!multi_apply(&device, &multi_update) && multi_by_words(&device, &multi_update_network) == 75);
}

void host(Read *read, Write *write, Interrupt *interrupt) {
    const fixed_bus first = {read, flaky_write, NULL};
    const multi_bus second = {read, flaky_write, &real_write};
    (void)interrupt;
    real_write = write;
    try_writable(first);
    try_loadable(second);
    puts("all is well");
}
