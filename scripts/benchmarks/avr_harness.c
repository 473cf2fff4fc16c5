/* Prints a line for each step of the flight: its cycles, its stack, the action and the faults' posteriors. */
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <stdlib.h>

#include "battery.h"
#include "flight.h"

enum { PAINTED = 400, CYCLES_PER_TICK = 64 };

static const int8_t flight[] PROGMEM = {FLIGHT};
static const uint8_t sensors[] = {
    BATTERY_VAR_THROTTLE, BATTERY_VAR_VPACK, BATTERY_VAR_VBUS, BATTERY_VAR_IBAT, BATTERY_VAR_TEMP};
static const uint8_t faults[] = {BATTERY_VAR_CELL, BATTERY_VAR_CONNECTOR, BATTERY_VAR_VOLTMETER, BATTERY_VAR_AMMETER};
static const uint8_t fault_states[] = {FAULT_STATES};

static battery_belief belief;
static battery_work work;
static uint32_t states[BATTERY_VARIABLES];
static uint16_t posteriors[BATTERY_STATES];

static void put(char character) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = character;
}

static void print(uint32_t number) {
    char digits[9];
    for (const char *at = ultoa(number, digits, 16); *at; at++) put(*at);
    put(' ');
}

int main(void) {
    UCSR0B = 1 << TXEN0;
    TCCR1B = 1 << CS11 | 1 << CS10;
    for (size_t at = 0; at < sizeof flight;) {
        volatile uint8_t *const top = (volatile uint8_t *)SP;
        int stack;
        battery_clear(states);
        for (size_t i = 0; i < sizeof sensors; i++) states[sensors[i]] = (int8_t)pgm_read_byte(flight + at++);
        for (stack = PAINTED; stack > 0; stack--) top[-stack] = 0xa5;
        const uint16_t started = TCNT1;
        battery_step(&belief, states, &work, NULL, posteriors);
        const uint32_t action = battery_action(work.results, NULL);
        const uint16_t ticks = TCNT1 - started;
        for (stack = PAINTED; top[-stack] == 0xa5; stack--) {}
        put('=');
        print((uint32_t)ticks * CYCLES_PER_TICK), print(stack + 1), print(action);
        for (size_t i = 0; i < sizeof faults; i++)
            for (uint8_t s = 0; s < fault_states[i]; s++) print(posteriors[battery_index(faults[i], s)]);
        put('\n');
    }
    sleep_mode(); /* with no interrupts, which ends simavr */
}
