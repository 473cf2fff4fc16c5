/* Serves the emitted circuit on standard input and output, in doubles of the machine's byte order.
 * A request is a count, the parameters if they are writable, and that many batches of weights.
 * Each batch is answered by its results, and then by 1 for each query that has none, else 0. */
#include <stdio.h>

#include "circuit.h"

static circuit_batch_work work;
static double weights[CIRCUIT_STATES * CIRCUIT_BATCH];
static double reply[(CIRCUIT_RESULTS + 1) * CIRCUIT_BATCH];
#ifdef CIRCUIT_PARAMETERS
static double parameters[CIRCUIT_PARAMETERS];
#endif

int main(void) {
    double batches;
    while (fread(&batches, sizeof batches, 1, stdin) == 1) {
#ifdef CIRCUIT_PARAMETERS
        if (fread(parameters, sizeof parameters, 1, stdin) != 1) return 1;
#endif
        for (; batches > 0; batches--) {
            circuit_status statuses[CIRCUIT_BATCH];
            if (fread(weights, sizeof weights, 1, stdin) != 1) return 1;
#ifdef CIRCUIT_PARAMETERS
            circuit_evaluate_batch(&work, parameters, weights, reply, statuses);
#else
            circuit_evaluate_batch(&work, weights, reply, statuses);
#endif
            for (size_t q = 0; q < CIRCUIT_BATCH; q++)
                reply[CIRCUIT_RESULTS * CIRCUIT_BATCH + q] =
                    statuses[q] != CIRCUIT_OK && statuses[q] != CIRCUIT_IMPOSSIBLE;
            if (fwrite(reply, sizeof reply, 1, stdout) != 1) return 1;
        }
        if (fflush(stdout) != 0) return 1;
    }
    return 0;
}
