/* Asks the integer C "net" each of net_cases; a test includes this once for each, under its name.
 * Tells the status, the stack, the logarithm, the explanation or the posteriors, and any action. */
static void net_ask(void) {
    net_work work;
    uint32_t states[NET_VARIABLES];
#ifdef NET_BELIEF_STATES
    net_belief belief;
    net_start(&belief);
#endif
    for (size_t at = 0; at < sizeof net_cases / sizeof *net_cases;) {
        net_status status;
        net_log pr;
        int stack;
        for (size_t v = 0; v < NET_VARIABLES; v++) states[v] = pgm_read_dword(net_cases + at++);
#if NET_EXPLAINS
        uint32_t answers[NET_VARIABLES];
        MEASURE(stack, status = net_mpe(&work, states, &pr, answers));
#elif defined(NET_BELIEF_STATES)
        uint16_t answers[NET_STATES];
        MEASURE(stack, status = net_step(&belief, states, &work, &pr, answers));
#else
        uint16_t answers[NET_STATES];
        MEASURE(stack, status = net_infer(&work, states, &pr, answers));
#endif
        tell(status), tell((uint32_t)stack), tell((uint32_t)pr);
        for (size_t i = 0; i < sizeof answers / sizeof *answers; i++) tell(answers[i]);
#ifdef NET_ACTIONS
        int32_t worth[NET_ACTIONS] = {0};
        tell(net_action(work.results, worth)), tell((uint32_t)NET_UTILITY_EXPONENT);
        for (size_t a = 0; a < NET_ACTIONS; a++) tell((uint32_t)worth[a]);
#endif
    }
}
