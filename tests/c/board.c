/* Runs ask_all() on an ATmega328P, on a micro:bit's Cortex-M0, or here. Each number that it tells is
 * a line of "=" and eight hexadecimal digits. */
#include <stddef.h>
#include <stdint.h>

static void ask_all(void);

#if defined(__AVR__)
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#define STACK_POINTER(top) top = (volatile uint8_t *)SP
static void put(char character) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)character;
}
int main(void) {
    UCSR0B = 1 << TXEN0;
    ask_all();
    sleep_mode(); /* with no interrupts, which ends simavr */
}
#elif defined(__ARM_ARCH_6M__)
#define STACK_POINTER(top) __asm__ volatile("mov %0, sp" : "=r"(top))
static void semihost(int call, const void *argument) {
    __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab" : : "r"(call), "r"(argument) : "r0", "r1", "memory");
}
static void put(char character) { semihost(3, &character); }
/* A compiler may call these, and there is no C library. */
void *memset(void *to, int byte, size_t count) {
    while (count--) ((volatile char *)to)[count] = (char)byte;
    return to;
}
void *memcpy(void *to, const void *from, size_t count) {
    while (count--) ((volatile char *)to)[count] = ((const char *)from)[count];
    return to;
}
void _start(void) {
    ask_all();
    semihost(0x18, (const void *)0x20026);
}
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t stack;
    void (*reset)(void);
} vectors = {0x20004000, _start};
#else
#include <stdio.h>
static void put(char character) { putchar(character); }
int main(void) { ask_all(); }
#endif

#ifndef __AVR__
#define PROGMEM
#define pgm_read_dword(at) (*(at))
#endif

/* Makes a call, and sets `used` to the bytes of stack that it wrote, where that can be seen. */
#ifdef STACK_POINTER
#define PAINTED 400
#define MEASURE(used, call) do { \
        volatile uint8_t *top; \
        STACK_POINTER(top); \
        for (used = PAINTED; used > 0; used--) top[-used] = 0xa5; \
        call; \
        for (used = PAINTED; used > 0 && top[-used] == 0xa5; used--) {} \
        used++; \
    } while (0)
#else
#define MEASURE(used, call) (used = 0, call)
#endif

static void tell(uint32_t number) {
    put('=');
    for (int shift = 28; shift >= 0; shift -= 4) {
        const int digit = (int)(number >> shift & 15);
        put((char)(digit < 10 ? '0' + digit : 'a' - 10 + digit));
    }
    put('\n');
}
