/* Times an emitted circuit named "bench", and with PLAIN the same circuit as plain C. Prints the
 * processor seconds of one query for each way, as JSON: the best of several rounds, taken in turn.
 * Each case observes about a quarter of the variables and each for which ALWAYS holds, and is possible. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench.h"

#define CASES 128
#define ROUNDS 15
#define ROUND_SECONDS 0.01
#define ALIGNED __attribute__((aligned(64)))
#define GROUP (BENCH_STATES * BENCH_BATCH)

typedef bench_real real;
static bench_work work ALIGNED;
static bench_batch_work batch_work ALIGNED;
static uint32_t states[CASES][BENCH_VARIABLES];
static real weights[CASES][BENCH_STATES], groups[CASES / BENCH_BATCH][GROUP] ALIGNED;
static real results[BENCH_RESULTS * BENCH_BATCH] ALIGNED, posteriors[CASES * BENCH_STATES];
static bench_status statuses[CASES];

static void require(int holds, const char *fault) {
    if (holds) return;
    fprintf(stderr, "%s\n", fault);
    exit(1);
}

static void evaluate(void) {
    for (size_t c = 0; c < CASES; c++)
        require(bench_evaluate(&work, weights[c], results) == BENCH_OK, "a query failed");
}

static void infer(void) {
    for (size_t c = 0; c < CASES; c++)
        require(bench_infer(&work, states[c], NULL, posteriors) == BENCH_OK, "a query failed");
}

static void evaluate_batch(void) {
    for (size_t g = 0; g < CASES / BENCH_BATCH; g++)
        require(!bench_evaluate_batch(&batch_work, groups[g], results, statuses), "a batch failed");
}

static void infer_batch(void) {
    require(!bench_infer_batch(&batch_work, CASES, states[0], NULL, posteriors, statuses),
        "a batch failed");
}

#if PLAIN
#if defined(__AVX512F__)
typedef real vector __attribute__((vector_size(64), may_alias));
#elif defined(__AVX__)
typedef real vector __attribute__((vector_size(32), may_alias));
#else
typedef real vector __attribute__((vector_size(16), may_alias));
#endif
#define WIDTH (sizeof(vector) / sizeof(real))
#define IN(i) in[(i) * STEP]
#define OUT(i) out[(i) * STEP]

__attribute__((noinline)) void plain_one(const real *restrict in, real *restrict out) {
    enum { STEP = 1 };
    typedef real VALUE;
#include "plain.inc"
}

__attribute__((noinline)) void plain_many(const vector *restrict in, vector *restrict out) {
    enum { STEP = BENCH_BATCH / WIDTH };
    typedef vector VALUE;
#include "plain.inc"
}

static void plain(void) {
    for (size_t c = 0; c < CASES; c++) plain_one(weights[c], results);
}

static void plain_batch(void) {
    for (size_t g = 0; g < CASES / BENCH_BATCH; g++)
        for (size_t q = 0; q < BENCH_BATCH; q += WIDTH)
            plain_many((const vector *)(groups[g] + q), (vector *)(results + q));
}

static void compare(void (*ours)(void), void (*theirs)(void), size_t count) {
    static real expected[BENCH_RESULTS * BENCH_BATCH];
    ours();
    memcpy(expected, results, sizeof results);
    memset(results, 0, sizeof results);
    theirs();
    for (size_t i = 0; i < count; i++)
        require(__builtin_fabs(results[i] - expected[i]) <= 2 * BENCH_ERROR_BOUND * expected[i],
            "plain C gives other results");
}
#endif

/* Draws the case's states again, and fewer of them, until they are possible together. */
static void draw_case(size_t c) {
    int one_in = 4;
    do {
        bench_clear(states[c]);
        for (uint32_t v = 0; v < BENCH_VARIABLES; v++) {
            uint32_t count = 0;
            while (bench_state_name(v, count)) count++;
            if (ALWAYS(v) || rand() % one_in == 0) states[c][v] = (uint32_t)rand() % count;
        }
        if (one_in < RAND_MAX / 2) one_in += one_in / 2;
    } while (bench_infer(&work, states[c], NULL, NULL) != BENCH_OK);
    for (size_t i = 0; i < BENCH_STATES; i++)
        weights[c][i] = groups[c / BENCH_BATCH][i * BENCH_BATCH + c % BENCH_BATCH] = work.weights[i];
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double seconds_a_query(void (*run)(void), size_t repeats) {
    const double start = now();
    for (size_t i = 0; i < repeats; i++) run();
    return (now() - start) / (double)(repeats * CASES);
}

int main(void) {
    struct {
        const char *name;
        void (*run)(void);
        double best;
    } ways[] = {
        {"evaluate", evaluate, 0}, {"evaluate_batch", evaluate_batch, 0},
        {"infer", infer, 0},       {"infer_batch", infer_batch, 0},
#if PLAIN
        {"plain", plain, 0},       {"plain_batch", plain_batch, 0},
#endif
    };
    const size_t count = sizeof ways / sizeof *ways;
    for (size_t c = 0; c < CASES; c++) draw_case(c);
#if PLAIN
    compare(evaluate, plain, BENCH_RESULTS);
    compare(evaluate_batch, plain_batch, BENCH_RESULTS * BENCH_BATCH);
#endif
    for (size_t w = 0; w < count; w++) ways[w].best = seconds_a_query(ways[w].run, 1);
    for (size_t round = 0; round < ROUNDS; round++)
        for (size_t w = 0; w < count; w++) {
            const size_t repeats = (size_t)(ROUND_SECONDS / (ways[w].best * CASES));
            /* A large circuit gets fewer rounds. */
            if (repeats == 0 && round >= 2) continue;
            const double seconds = seconds_a_query(ways[w].run, repeats + 1);
            if (seconds < ways[w].best) ways[w].best = seconds;
        }
    for (size_t w = 0; w < count; w++)
        printf("%s\"%s\": %.4e", w ? ", " : "{", ways[w].name, ways[w].best);
    puts("}");
    return 0;
}
