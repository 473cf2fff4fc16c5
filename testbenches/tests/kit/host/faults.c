/* Each word of both protected cores' banks has a flipped bit. An update mends `fixed`, and opening mends `multi`. */
#include "check.h"
#include "fixed_decide.h"
#include "fixed_update.h"
#include "multi_decide.h"

static void updated(fixed_bus bus, Interrupt *interrupt) {
    static fixed_word memory[FIXED_QUERY_WORDS];
    fixed_model as_it_is = fixed_network;
    fixed_decider decider;
    fixed_decision decision;
    fixed_device device;
    fixed_query query;
    as_it_is.loads = NULL;
    CHECK(!fixed_open(&device, bus, &as_it_is) && !fixed_query_init(&query, &as_it_is, memory, FIXED_QUERY_WORDS));
    CHECK(fixed_run(&device, &query, 1, 0) == FIXED_ERROR_FAULT);
    CHECK(!fixed_apply(&device, &fixed_update) && !fixed_run(&device, &query, 1, 0));
    CHECK(!fixed_decide_open(&decider, bus));
    CHECK(!interrupt(bus.context, 3000) && !fixed_decide_has_fault(&decider));
    CHECK(!fixed_decide_run(&decider, &decision) && fixed_decide_posterior(&decision, 0, 0) > 0);
}

static void damaged(multi_bus bus, Interrupt *interrupt) {
    static multi_word memory[MULTI_QUERY_WORDS];
    multi_model as_it_is = multi_network;
    multi_decider decider;
    multi_decision decision;
    multi_device device;
    multi_query query;
    multi_number number;

    /* Found during a query, which ends it and raises the interrupt; and by the self-test, with no query. */
    CHECK(!multi_decide_open(&decider, bus) && !multi_decide_start(&decider, 1));
    CHECK(interrupt(bus.context, 500));
    CHECK(multi_decide_finish(&decider, &decision) == MULTI_DECIDE_FAULT && multi_decide_state(&decision, 0) == -1);
    CHECK(!multi_decide_open(&decider, bus) && !multi_decide_has_fault(&decider));
    interrupt(bus.context, 500);
    CHECK(multi_decide_has_fault(&decider) && multi_decide_run(&decider, &decision) == MULTI_DECIDE_FAULT);

    as_it_is.loads = NULL;
    CHECK(!multi_open(&device, bus, &as_it_is) && !multi_query_init(&query, &as_it_is, memory, MULTI_QUERY_WORDS));
    for (int turn = 0; turn < 2; turn++) {
        CHECK(multi_run(&device, &query, 1, 0) == MULTI_ERROR_FAULT && multi_pr_evidence(&query, &number));
        CHECK(multi_bus_get(&bus, MULTI_REG_STATUS) & MULTI_STATUS_FAULT);
    }

    CHECK(!multi_open(&device, bus, &multi_network) && !multi_query_init(&query, &multi_network, memory, MULTI_QUERY_WORDS));
    for (int turn = 0; turn < 2; turn++) {
        CHECK(!multi_run(&device, &query, 1, 0) && !multi_pr_evidence(&query, &number));
        CHECK(multi_to_double(number) > 0.999 && multi_to_double(number) < 1.001);
        interrupt(bus.context, 3000);
    }
}

void host(Read *read, Write *write, Interrupt *interrupt) {
    static int second_core;
    const fixed_bus first = {read, write, NULL};
    const multi_bus second = {read, write, &second_core};
    updated(first, interrupt);
    damaged(second, interrupt);
    puts("all is well");
}
