/* Runs the battery monitor's filter for a million steps, through the flight again and again. The flight
 * comes on standard input, as five states a step with -1 for a gap. Prints the seconds, and then
 * Pr(cell=ok) at each step of the first flight. */
#include <stdio.h>
#include <time.h>

#include "battery.h"

enum { STEPS = 1000000, MOST_FLIGHT_STEPS = 10000, SENSORS = 5 };

int main(void) {
    static const uint32_t sensors[SENSORS] = {
        BATTERY_VAR_THROTTLE, BATTERY_VAR_VPACK, BATTERY_VAR_VBUS, BATTERY_VAR_IBAT, BATTERY_VAR_TEMP};
    static uint32_t flight[MOST_FLIGHT_STEPS][BATTERY_VARIABLES];
    static double is_ok[MOST_FLIGHT_STEPS];
    static battery_work work;
    int cells = 0, state;
    for (; cells < MOST_FLIGHT_STEPS * SENSORS && scanf("%d", &state) == 1; cells++) {
        if (cells % SENSORS == 0) battery_clear(flight[cells / SENSORS]);
        if (state >= 0) flight[cells / SENSORS][sensors[cells % SENSORS]] = (uint32_t)state;
    }
    const int length = cells / SENSORS;
    battery_belief belief;
    battery_real posteriors[BATTERY_STATES], pr_evidence;
    const clock_t start = clock();
    battery_start(&belief);
    for (int step = 0; step < STEPS; step++) {
        if (battery_step(&belief, flight[step % length], &work, &pr_evidence, posteriors) != BATTERY_OK) return 1;
        if (step < length) is_ok[step] = posteriors[battery_index(BATTERY_VAR_CELL, BATTERY_VAR_CELL_IS_OK)];
    }
    printf("%f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    for (int step = 0; step < length; step++) printf("%.17g\n", is_ok[step]);
    return 0;
}
