/* Asks the circuit "net" in all its ways. Reads a count of cases; the parameters, if they are
 * writable; then each case's states and weights. Prints a line for each way and case: the status,
 * and then the results and the posteriors, or Pr(e) and the posteriors. */
#include <stdio.h>
#include <stdlib.h>

#include "net.h"

#define MAX_CASES 32
#ifdef NET_PARAMETERS
static net_real parameters[NET_PARAMETERS];
#define PARAMETERS parameters,
#else
#define PARAMETERS
#endif

static net_work work;
static net_batch_work batch;
static uint32_t states[MAX_CASES * NET_VARIABLES];
static net_real weights[MAX_CASES][NET_STATES], results[NET_RESULTS];
static net_real vals[MAX_CASES], posteriors[MAX_CASES * NET_STATES];
static net_status statuses[MAX_CASES];

static double number(void) {
    double value;
    if (scanf("%lf", &value) != 1) exit(2);
    return value;
}

static void show(net_status status, const net_real *first, size_t count, const net_real *second) {
    printf("%d", (int)status);
    for (size_t i = 0; i < count; i++) printf(" %.17g", (double)first[i]);
    for (size_t i = 0; i < NET_STATES; i++) printf(" %.17g", (double)second[i]);
    putchar('\n');
}

static void show_results(net_status status, size_t c) {
    net_posteriors(weights[c], results, posteriors);
    show(status, results, NET_RESULTS, posteriors);
}

int main(void) {
    const size_t cases = (size_t)number();
    size_t failures;
    if (cases > MAX_CASES) return 2;
#ifdef NET_PARAMETERS
    for (size_t i = 0; i < NET_PARAMETERS; i++) parameters[i] = (net_real)number();
#endif
    for (size_t c = 0; c < cases; c++) {
        for (size_t v = 0; v < NET_VARIABLES; v++) states[c * NET_VARIABLES + v] = (uint32_t)number();
        for (size_t i = 0; i < NET_STATES; i++) weights[c][i] = (net_real)number();
    }
    for (size_t c = 0; c < cases; c++)
        show_results(net_evaluate(&work, PARAMETERS weights[c], results), c);
    for (size_t first = 0; first < cases; first += NET_BATCH) {
        for (size_t i = 0; i < NET_STATES * NET_BATCH; i++)
            batch.weights[i] = weights[(first + i % NET_BATCH) % cases][i / NET_BATCH];
        net_evaluate_batch(&batch, PARAMETERS batch.weights, batch.results, statuses);
        for (size_t q = 0; q < NET_BATCH && first + q < cases; q++) {
            for (size_t i = 0; i < NET_RESULTS; i++) results[i] = batch.results[i * NET_BATCH + q];
            show_results(statuses[q], first + q);
        }
    }
    for (size_t c = 0; c < cases; c++)
        show(net_infer(&work, PARAMETERS states + c * NET_VARIABLES, vals, posteriors), vals, 1,
            posteriors);
    failures = net_infer_batch(&batch, PARAMETERS cases, states, vals, posteriors, statuses);
    for (size_t c = 0; c < cases; c++) {
        show(statuses[c], vals + c, 1, posteriors + c * NET_STATES);
        failures -= statuses[c] != NET_OK;
    }
    return failures != 0;
}
