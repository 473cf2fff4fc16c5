/* Answers each case in each way, and prints a line for it: the way, the case, the status, the
 * cycles, and every posterior. The cycles run from the first finding to the last posterior. */
#include <stdio.h>
#include <string.h>

#include <generated/cases.h>
#include <generated/csr.h>
#include <generated/mem.h>
#include <irq.h>

#include "divided_decide.h"
#include "logs.h"
#include "plain_network.h"
#include "soft32.h"
#include "soft64.h"

enum { VARIABLES = SOFT64_VARIABLES, STATES = SOFT64_STATES, EXTERNAL_INTERRUPTS = 0x800 };

typedef struct {
    uint32_t count;
    struct { uint32_t variable, state; } findings[VARIABLES];
} Case;

static const Case cases[] = {CASES};
static uint32_t started, cycles;

static int send(char character, FILE *file) {
    (void)file;
    while (uart_txfull_read()) {}
    uart_rxtx_write(character);
    return 0;
}
static FILE serial = FDEV_SETUP_STREAM(send, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &serial;

static uint32_t now(void) {
    timer0_uptime_latch_write(1);
    return (uint32_t)timer0_uptime_cycles_read();
}

static void start_clock(void) { started = now(); }
static void stop_clock(void) { cycles = now() - started; }

static void print_head(const char *way, const Case *one, int status) {
    printf("%s %d %d %lu", way, (int)(one - cases), status, cycles);
}

/* With printf this would take longer to simulate than the queries. */
static void print_hex(uint32_t value) {
    for (int shift = 28; shift >= 0; shift -= 4) send("0123456789abcdef"[value >> shift & 15], stdout);
}

static void print_double(double value) {
    uint32_t halves[2];
    memcpy(halves, &value, sizeof value);
    send(' ', stdout);
    print_hex(halves[1]);
    print_hex(halves[0]);
}

static void print_units(uint16_t value) { printf(" %x", value); }

static divided_decider decider;
static divided_decision decision;
static volatile int handled_status;

__attribute__((interrupt, aligned(4))) static void handler(void) {
    handled_status = divided_decide_finish(&decider, &decision);
}

static void by_integers(const Case *one, int interrupt) {
    int status;
    memset(&decision, 0, sizeof decision);
    handled_status = -1;
    start_clock();
    divided_decide_clear(&decider);
    for (uint32_t i = 0; i < one->count; i++)
        divided_decide_observe(&decider, one->findings[i].variable, one->findings[i].state);
    if (interrupt) {
        status = divided_decide_start(&decider, 1);
        while (!status && handled_status < 0) {}
        if (!status) status = handled_status;
    } else {
        status = divided_decide_run(&decider, &decision);
    }
    stop_clock();
    print_head(interrupt ? "interrupt" : "integers", one, status);
    for (uint32_t i = 0; i < DIVIDED_DECIDE_POSTERIORS; i++) print_units(decision.posteriors[i]);
    puts("");
}

/* A core's functions for words. Opening it is not timed. */
#define BY_WORDS(core, CORE, one)                                                                 \
    do {                                                                                          \
        static core##_word memory[CORE##_QUERY_WORDS];                                            \
        static double posteriors[STATES];                                                         \
        double *next = posteriors;                                                                \
        core##_device device;                                                                     \
        core##_query query;                                                                       \
        int status = core##_open(&device, core##_mapped_bus(CORE##_BASE), &core##_network);       \
        status |= core##_query_init(&query, &core##_network, memory, CORE##_QUERY_WORDS);         \
        start_clock();                                                                            \
        core##_clear(&query);                                                                     \
        for (uint32_t i = 0; i < one->count; i++)                                                 \
            core##_observe(&query, one->findings[i].variable, one->findings[i].state);            \
        status |= core##_run(&device, &query, 1, 0);                                              \
        for (uint32_t variable = 0; variable < VARIABLES; variable++)                             \
            for (uint32_t i = 0; i < core##_network.variables[variable].state_count; i++)         \
                status |= core##_posterior(&query, variable, i, next++);                          \
        stop_clock();                                                                             \
        print_head(#core, one, status);                                                           \
        for (uint32_t i = 0; i < STATES; i++) print_double(posteriors[i]);                        \
        puts("");                                                                                 \
    } while (0)

#define IN_SOFTWARE(name, type, print, one)                                                       \
    do {                                                                                          \
        static name##_work work;                                                                  \
        static type posteriors[STATES];                                                           \
        uint32_t states[VARIABLES];                                                               \
        int status;                                                                               \
        start_clock();                                                                            \
        name##_clear(states);                                                                     \
        for (uint32_t i = 0; i < one->count; i++)                                                 \
            states[one->findings[i].variable] = one->findings[i].state;                           \
        status = name##_infer(&work, states, NULL, posteriors);                                   \
        stop_clock();                                                                             \
        print_head(#name, one, status);                                                           \
        for (uint32_t i = 0; i < STATES; i++) print(posteriors[i]);                               \
        puts("");                                                                                 \
    } while (0)

int main(void) {
    csrw(mtvec, handler);
    csrs(mie, EXTERNAL_INTERRUPTS);
    irq_setmask(1u << DIVIDED_INTERRUPT);
    irq_setie(1);
    /* If this fails, so does every run. */
    divided_decide_open(&decider, divided_mapped_bus(DIVIDED_BASE));
    for (const Case *one = cases; one < cases + sizeof cases / sizeof *cases; one++) {
        by_integers(one, 0);
        BY_WORDS(divided, DIVIDED, one);
        BY_WORDS(plain, PLAIN, one);
        by_integers(one, 1);
        IN_SOFTWARE(soft32, float, print_double, one);
        IN_SOFTWARE(soft64, double, print_double, one);
        IN_SOFTWARE(logs, uint16_t, print_units, one);
    }
    send(0, stdout);
    for (;;) {}
}
