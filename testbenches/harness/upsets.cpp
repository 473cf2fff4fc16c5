// Runs a script of requests on upsets_shim.v.in: once to learn the answers, and then again with a
// fork for each flip. src/verify/upsets is the other half. The build defines the macros in capitals.
// In:  the file named by the argument, in hexadecimal: the patience and the two counts, each Request,
//      and each Flip in the order of time.
// Out: lines of `=`, a flip's number or -1 for the run without one, its cycle and its outcome.
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <thread>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

namespace {

struct Request {
  unsigned gap;    // the cycles without any handshake that come before it
  unsigned stall;  // the cycles after it in which no reply is taken
  unsigned owed;   // the answers that all earlier requests are due
  unsigned round;  // a round's first request has a gap in which the core falls idle
  EData words[REQUEST_WORDS];
};
struct Flip {
  unsigned moment;  // in 2^-32 of the time in which flips can come
  unsigned store, word, bit;
  unsigned after_change;  // 0, or its cycle after the word's next change in this round
};
struct Reply {
  EData parts[PARTS][PART_WORDS];
  bool last;
};

std::vector<Request> requests;  // the last one only ends the last round
std::vector<Reply> sound_replies;
std::vector<size_t> answer_starts{0};
unsigned long patience;

class Run {
 public:
  unsigned long cycle = 0;
  unsigned last_round = requests.back().round - 1;

  explicit Run(Vtop &top) : top_(top) {}

  // The round that is under way. It goes on through the gap before the next.
  unsigned round() const { return requests[sent_ - (sent_ != 0)].round; }

  // The run then ends with the next round.
  void flip(const Flip &flip) {
    top_.flip_store = flip.store;
    top_.flip_word = flip.word;
    top_.flip_bit = flip.bit;
    const unsigned own_round = round();
    last_round = own_round + 1;
    if (flip.after_change != 0) {
      const auto goes_on = [&] { return round() == own_round && !step(); };
      for (const QData before = watch(); goes_on() && watch() == before;) continue;
      for (unsigned count = 1; count < flip.after_change && goes_on();) ++count;
    }
    top_.flip = 1;
    top_.eval();
  }

  // One cycle. Gives the outcome once there is one. With a `log`, replies go there and are not judged.
  const char *step(std::FILE *log = nullptr) {
    const Request &next = requests[sent_];
    const bool is_due = quiet_ >= next.gap, ends = next.round > last_round;
    if (ends && is_due && answers_ >= next.owed && beat_ == 0) return was_flagged_ ? "flagged" : "harmless";
    if (quiet_ > next.gap + patience) return differing_ & ~errors_ ? "silent" : "hung";
    offers_ = offers_ || (is_due && !ends);
    top_.request_valid = offers_;
    std::memcpy(top_.request.data(), next.words, sizeof next.words);
    // In every other spell, a quarter of the cycles are stalls too.
    const bool hesitates = (cycle >> 8 & 1) && (cycle * cycle * 0x9e3779b1u >> 30 & 3) == 0;
    top_.reply_ready = stall_ == 0 && !hesitates;
    top_.clk = 0;
    top_.eval();
    // A core whose program is still to be loaded has a fault.
    if (top_.fault && round() > 0) return "flagged";

    if (stall_ == 0) ++quiet_;
    else --stall_;
    if (top_.reply_valid && top_.reply_ready) {
      Reply reply = {};
      std::memcpy(reply.parts, top_.reply.data(), sizeof reply.parts);
      reply.last = top_.last;
      if (log) std::fwrite(&reply, sizeof reply, 1, log);
      else compare(reply);
      if (log) quiet_ = 0;
      errors_ |= PROTECTS ? 0 : top_.errors;
      if ((PROTECTS || reply.last) && (differing_ & ~errors_)) return "silent";
      ++beat_;
      if (reply.last) was_flagged_ |= differing_ != 0, ++answers_, beat_ = differing_ = errors_ = 0;
    }
    if (offers_ && top_.request_ready) {
      if (next.stall > stall_) stall_ = next.stall;
      ++sent_, offers_ = false, quiet_ = 0;
    }
    top_.clk = 1;
    top_.eval();
    ++cycle;
    return nullptr;
  }

 private:
  QData watch() {
    top_.watch = 1;
    top_.eval();
    top_.watch = 0;  // the next step shows this to the model
    return top_.watched;
  }

  void compare(const Reply &reply) {
    const bool is_known = answers_ + 1 < answer_starts.size();
    const size_t place = is_known ? answer_starts[answers_] + beat_ : 0;
    const bool is_expected = is_known && place < answer_starts[answers_ + 1];
    // Replies without end are no progress.
    if (is_expected) quiet_ = 0;
    for (unsigned part = 0; part < PARTS; ++part)
      if (!is_expected || std::memcmp(reply.parts[part], sound_replies[place].parts[part], 4 * PART_WORDS))
        differing_ |= 1ull << part;
  }

  Vtop &top_;
  size_t sent_ = 0, answers_ = 0, beat_ = 0;
  unsigned long quiet_ = 0, stall_ = 0;
  unsigned long long differing_ = 0, errors_ = 0;  // the parts of the answer so far
  bool offers_ = false, was_flagged_ = false;
};

[[noreturn]] void end(long number, unsigned long cycle, const char *outcome) {
  std::printf("\n= %ld %lu %s\n", number, cycle, outcome);
  std::fflush(stdout);
  _exit(0);
}

bool has_forked() {
  std::fflush(stdout);
  const pid_t child = fork();
  if (child < 0) std::perror("fork"), _exit(1);
  return child == 0;
}

void await_child() {
  int status;
  if (wait(&status) < 0 || status != 0) std::fputs("a trial crashed\n", stderr), _exit(1);
}

}  // namespace

int main(int count, char **arguments) {
  std::FILE *const script = count == 2 ? std::fopen(arguments[1], "r") : nullptr;
  std::FILE *const log = std::tmpfile(), *const times = std::tmpfile();
  if (!script || !log || !times) return std::perror("open"), 1;
  const auto number = [script] {
    unsigned read;
    if (std::fscanf(script, "%x", &read) != 1) _exit(2);
    return read;
  };
  patience = number();
  requests.resize(number());
  std::vector<Flip> flips(number());
  for (Request &request : requests) {
    request = {number(), number(), number(), number(), {}};
    for (EData &word : request.words) word = number();
  }
  for (Flip &flip : flips) flip = {number(), number(), number(), number(), number()};
  std::fclose(script);

  VerilatedContext context;
  context.randReset(2);
  context.randSeed(1);
  Vtop top(&context);
  top.clk = top.flip = top.watch = top.request_valid = top.reply_ready = 0;
  top.rst = 1;
  top.eval();
  top.clk = 1;
  top.eval();
  top.rst = 0;
  Run run(top);

  // Round 0 loads the core, and the last round only reads what a flip has left.
  unsigned long span[2] = {};
  if (has_forked()) {
    const char *outcome;
    while (!(outcome = run.step(log))) {
      if (run.round() == 0) span[0] = run.cycle;
      if (run.round() < run.last_round) span[1] = run.cycle;
    }
    if (std::strcmp(outcome, "harmless") != 0) end(-1, run.cycle, outcome);
    std::fwrite(span, sizeof span, 1, times);
    _exit(std::fflush(nullptr) != 0);
  }
  await_child();
  std::rewind(times);
  if (std::fread(span, sizeof span, 1, times) != 1) return 0;
  std::rewind(log);
  for (Reply reply; std::fread(&reply, sizeof reply, 1, log) == 1;) {
    sound_replies.push_back(reply);
    if (reply.last) answer_starts.push_back(sound_replies.size());
  }

  const unsigned jobs = std::thread::hardware_concurrency();
  unsigned running = 0;
  const char *outcome = nullptr;
  for (size_t at = 0; at < flips.size(); ++at) {
    const unsigned long cycle = span[0] + 1 + (flips[at].moment / 0x1p32) * (span[1] - span[0]);
    while (!outcome && run.cycle < cycle) outcome = run.step();
    if (outcome) break;
    if (has_forked()) {
      run.flip(flips[at]);
      const unsigned long flipped = run.cycle;
      while (!outcome) outcome = run.step();
      end(at, flipped, outcome);
    }
    if (++running >= jobs) await_child(), --running;
  }
  while (!outcome) outcome = run.step();
  for (; running > 0; --running) await_child();
  end(-1, run.cycle, outcome);
}
