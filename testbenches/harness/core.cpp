// Drives a Verilated core with the jobs on standard input, and reports its pins in every cycle.
// src/verilator.rs is the other half. The build defines the macros in capitals.
// It is compiled with every core, so it avoids the library's templates, which are slow to compile.
#include <time.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <string>

#include "Vtop.h"

namespace {

// Verilator gives a port an integer type up to 64 bits, and an array of 32-bit words beyond.
template <typename Port>
uint32_t get_column(const Port& port, int column) {
  return static_cast<uint64_t>(port) >> (32 * column);
}
template <std::size_t Columns>
uint32_t get_column(const VlWide<Columns>& port, int column) {
  return port[column];
}
template <typename Port>
void set_column(Port& port, int column, uint32_t bits) {
  const uint64_t others = port & ~(uint64_t{0xffffffff} << (32 * column));
  port = others | uint64_t{bits} << (32 * column);
}
template <std::size_t Columns>
void set_column(VlWide<Columns>& port, int column, uint32_t bits) {
  port[column] = bits;
}

constexpr int kFieldColumns = FIELD_BITS / 32;
constexpr int kUserColumns = (2 * LANES + 32) / 32;
constexpr int kLingerCycles = 24;
constexpr int kCyclesBeforeReset = 12;

struct Job {
  uint64_t pause_seed;  // 0 for a host that never pauses
  uint64_t reset_cycle;  // 0 for none; else the job ends with a reset in that cycle
  uint64_t patience, loads, beats, replies, most_result_beats;
  uint64_t bad_beat, bad_beat_is_error;  // of the program's memory, counted from 1; 0 for none
};

// SplitMix64.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}
  uint64_t operator()() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }

 private:
  uint64_t state_;
};

// Pauses come in spells, from none to total, so that queues both fill and run dry.
class Pauses {
 public:
  explicit Pauses(uint64_t seed) : random_(seed), enabled_(seed != 0) {}
  bool next() {
    if (!enabled_) return false;
    if (left_-- == 0) {
      static constexpr unsigned kSixteenths[] = {0, 0, 2, 8, 14, 16};
      sixteenths_ = kSixteenths[random_() % 6];
      // Now and then long enough to back up through every queue and pipeline.
      const bool is_long = sixteenths_ == 16 && random_() % 8 == 0;
      left_ = random_() % (is_long ? 512 : 64);
    }
    return random_() % 16 < sixteenths_;
  }

 private:
  Random random_;
  bool enabled_;
  unsigned left_ = 0, sixteenths_ = 0;
};

#if FETCHES
#include "memory.h"
Memory memory;
#endif

struct Trace {
  std::string cycles;  // four bytes for each
  std::string beats;  // tdata and tuser, for each cycle with m_axis_tvalid
  void add_column(uint32_t bits) { beats.append(reinterpret_cast<char*>(&bits), sizeof bits); }
};

uint64_t nanoseconds() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * uint64_t{1000000000} + now.tv_nsec;
}

// Every output comes from registers, so the pins can be read before the inputs settle.
void clock(Vtop& core) {
  core.clk = 0;
  core.eval();
  core.clk = 1;
  core.eval();
}

// A beat is its tlast and tuser bits, then a word for each lane.
void offer(Vtop& core, const uint64_t* beat) {
  core.s_axis_tlast = beat[0] & 1;
  core.s_axis_tuser = beat[0] >> 1 & 1;
  for (int column = 0; column < BEAT_WORDS * kFieldColumns; ++column) {
    const uint64_t word = beat[1 + column / kFieldColumns];
    set_column(core.s_axis_tdata, column, word >> (32 * (column % kFieldColumns)));
  }
}

Trace run(Vtop& core, const Job& job, const uint64_t* loads, const uint64_t* beats) {
  Pauses gaps(job.pause_seed), stalls(job.pause_seed * 3);
  Random noise(~job.pause_seed);
  Trace trace;
#if FETCHES
  memory.start(job);
#endif
  uint64_t loaded = 0, sent = 0, replies = 0, received = 0, waited = 0, lingered = 0;
  bool load_valid = false, load_ready = false, beat_valid = false;
  while (lingered < kLingerCycles && waited <= job.patience && received <= job.most_result_beats) {
    const bool gap = gaps.next();
    load_valid = load_valid || (loaded < job.loads && !gap);
    beat_valid = beat_valid || (loaded == job.loads && sent < job.beats && !gap);
#if WRITABLE
    core.load_valid = load_valid;
    core.load_address = load_valid ? loads[2 * loaded] : noise() % 16;
    core.load_data = load_valid ? loads[2 * loaded + 1] : noise();
    load_ready = core.load_ready;
#else
    static_cast<void>(loads);
#endif
    core.s_axis_tvalid = beat_valid;
    if (beat_valid) {
      offer(core, beats + sent * (1 + BEAT_WORDS));
    } else if (job.pause_seed != 0) {
      uint64_t junk[1 + BEAT_WORDS];
      for (uint64_t& word : junk) word = noise();
      offer(core, junk);
    }
    core.m_axis_tready = !stalls.next();
    core.rst = trace.cycles.size() / 4 + 1 == job.reset_cycle;

    uint32_t pins = core.rst | load_valid << 1 | beat_valid << 2 | core.m_axis_tready << 3 |
                    load_ready << 4 | core.s_axis_tready << 5 | core.m_axis_tvalid << 6 |
                    core.m_axis_tlast << 7;
#if GUARDED
    pins |= core.program_fault << 8;
#endif
#if PROTECTS
    pins |= uint32_t{core.out_fault} << 31;
#endif
#if FETCHES
    pins |= memory.cycle(core) << 9;
#endif
    trace.cycles.append(reinterpret_cast<char*>(&pins), sizeof pins);
    if (core.m_axis_tvalid) {
      for (int column = 0; column < LANES * kFieldColumns; ++column)
        trace.add_column(get_column(core.m_axis_tdata, column));
      for (int column = 0; column < kUserColumns; ++column)
        trace.add_column(get_column(core.m_axis_tuser, column));
    }
    ++waited;
    if (load_valid && load_ready) ++loaded, load_valid = false, waited = 0;
    if (beat_valid && core.s_axis_tready) ++sent, beat_valid = false, waited = 0;
    if (core.m_axis_tvalid && core.m_axis_tready) ++received, replies += core.m_axis_tlast, waited = 0;
    if (loaded == job.loads && sent == job.beats && replies >= job.replies) ++lingered;
    clock(core);
    if (core.rst) break;
  }
  return trace;
}

}  // namespace

// With any argument, it only names its compiler.
int main(int arguments, char**) {
#ifdef __clang__
  if (arguments > 1) return puts(__VERSION__) < 0;
#else
  if (arguments > 1) return puts("GCC " __VERSION__) < 0;
#endif
  // Whatever the Verilog prints must stay out of the reports.
  FILE* const reports = fdopen(dup(STDOUT_FILENO), "wb");
  dup2(STDERR_FILENO, STDOUT_FILENO);

  // Registers start with random bits, so one that lacks its reset shows.
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(1);
  Vtop core(&context);
  // A real reset may come late. The inputs are random until then.
  core.rst = 0;
  for (int cycle = 0; cycle < kCyclesBeforeReset; ++cycle) clock(core);
  core.rst = 1;
#if FETCHES
  core.m_axi_aresetn = 0;
#endif
  clock(core);
#if FETCHES
  core.m_axi_aresetn = 1;
#endif

  for (Job job; fread(&job, sizeof job, 1, stdin) == 1;) {
    const size_t count = 2 * job.loads + job.beats * (1 + BEAT_WORDS);
    uint64_t* const words = new uint64_t[count];
    if (fread(words, sizeof *words, count, stdin) != count) return 1;
    const uint64_t start = nanoseconds();
    const Trace trace = run(core, job, words, words + 2 * job.loads);
    const uint64_t header[] = {trace.cycles.size() / 4, trace.beats.size() / 4, nanoseconds() - start};
    delete[] words;
    fwrite(header, sizeof header, 1, reports);
    fwrite(trace.cycles.data(), 1, trace.cycles.size(), reports);
    fwrite(trace.beats.data(), 1, trace.beats.size(), reports);
    fflush(reports);
  }
  core.final();
}
