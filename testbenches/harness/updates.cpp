// Asks queries, and sends updates, at the ports of NAME_updatable.
// In:  the file named by the argument, with lines of an action and its numbers.
//      q WORDS       gives a query, whose row of inputs that is
//      a             takes an answer, and prints its row of outputs
//      o WORD        offers an image's first word, which must wait for the answers that are owed
//      u FIRST WORD  sends a word
//      s             prints {anything moved that must not, update_refused, updating}; if that is
//                    high, after it has offered a query for LATENCY cycles
//      r             resets
// Out: each printed word after `=`. It ends early if PATIENCE runs out. All numbers are hexadecimal.
#include <cstdio>
#include <cstdlib>

#include "Vtop.h"
#include "verilated.h"

// The first bits of `driven` and of `seen`. OUT_READY is the last of `driven`.
enum { RST, IN_VALID };
enum { IN_READY, OUT_VALID };

static bool has_leaked;

static void drive(Vtop &top, int place, bool level) {
    top.driven[place / 32] = (top.driven[place / 32] & ~(1u << place % 32)) | unsigned(level) << place % 32;
}

static bool sees(Vtop &top, int place) { return top.seen[0] >> place & 1; }

static void tick(Vtop &top, unsigned long cycles = 1) {
    while (cycles-- != 0) {
        top.eval();
        has_leaked |= top.updating && (sees(top, IN_READY) || sees(top, OUT_VALID));
        top.clk = 1;
        top.eval();
        top.clk = 0;
        top.eval();
    }
}

template <class Condition> static void await(Vtop &top, Condition holds) {
    for (unsigned long left = PATIENCE; !holds(); tick(top))
        if (left-- == 0) std::exit(0);
}

static void pulse(Vtop &top, int place, unsigned long cycles = 1) {
    drive(top, place, true);
    tick(top, cycles);
    drive(top, place, false);
}

int main(int count, char **arguments) {
    std::FILE *script = count == 2 ? std::fopen(arguments[1], "r") : nullptr;
    if (!script) return 2;
    const auto number = [script] {
        unsigned word;
        if (std::fscanf(script, "%x", &word) != 1) std::exit(2);
        return word;
    };
    VerilatedContext context;
    context.randReset(2);
    context.randSeed(1);
    Vtop top(&context);
    for (int word = 0; word < WORDS; word++) top.driven[word] = 0;
    top.clk = top.update_valid = 0;
    pulse(top, RST);

    for (char action; std::fscanf(script, " %c", &action) == 1;) {
        if (action == 'q') {
            for (int word = 0; word < WORDS; word++) top.driven[word] = number();
            await(top, [&] { return sees(top, IN_READY); });
            pulse(top, IN_VALID);
        } else if (action == 'a') {
            await(top, [&] { return sees(top, OUT_VALID); });
            for (int word = 0; word < WORDS; word++) std::printf("= %x\n", top.seen[word] & (word ? ~0u : ~3u));
            pulse(top, OUT_READY);
        } else if (action == 'o') {
            top.update_valid = top.update_first = 1;
            top.update_data = number();
            tick(top, 2 * LATENCY);
            has_leaked |= top.updating || sees(top, IN_READY);
        } else if (action == 'u') {
            top.update_valid = 1;
            top.update_first = number();
            top.update_data = number();
            await(top, [&] { return top.update_ready; });
            tick(top);
            top.update_valid = 0;
            top.update_data = ~top.update_data;
        } else if (action == 's') {
            tick(top, SETTLING);
            if (top.updating) pulse(top, IN_VALID, LATENCY);
            std::printf("= %x\n", has_leaked << 2 | top.update_refused << 1 | top.updating);
        } else {
            pulse(top, RST);
        }
    }
    top.final();
    return 0;
}
