/* Runs the filter "net"; a test includes this once for each filter, under its name. Reads a count
 * of steps, and then each step's states and weights. One belief takes the states and another the
 * weights. Prints a line for each step and belief: the status, Pr(e) and the posteriors. */
static void net_run(void) {
    static net_work work;
    static net_belief by_weights; /* zeros are a start too */
    net_belief by_states;
    uint32_t states[NET_VARIABLES];
    net_real weights[NET_STATES], posteriors[NET_STATES], pr;
    net_start(&by_states);
    for (size_t steps = (size_t)number(); steps > 0; steps--) {
        for (size_t v = 0; v < NET_VARIABLES; v++) states[v] = (uint32_t)number();
        for (size_t i = 0; i < NET_STATES; i++) weights[i] = (net_real)number();
        for (int way = 0; way < 2; way++) {
            const net_status status = way ? net_step_weights(&by_weights, weights, &work, &pr, posteriors)
                                          : net_step(&by_states, states, &work, &pr, posteriors);
            printf("%d %.17g", (int)status, (double)pr);
            for (size_t i = 0; i < NET_STATES; i++) printf(" %.17g", (double)posteriors[i]);
            putchar('\n');
        }
    }
}
