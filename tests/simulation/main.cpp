#include <charconv>
#include <csignal>
#include <cstdio>
#include <span>

#include <unistd.h>

#include "tests/simulation/simulation.h"

namespace arbiter::simulation {
namespace {

constexpr std::string_view kUsage = R"(usage: simulate --seeds FIRST[-LAST] [OPTION...]

  --trace         print every event
  --digests       print a hash of each run
  --counts        print how often each fault and case occurred, and fail if one never did
  --expect CHECK  succeed at the first violation of this check, and fail if there is none
)";

struct Options {
  uint64_t first = 1;
  uint64_t last = 0;
  bool traces = false;
  bool prints_digests = false;
  bool prints_counts = false;
  std::string_view expected;
};

bool read_seed(std::string_view text, uint64_t& seed) {
  const auto read = std::from_chars(text.data(), text.data() + text.size(), seed);
  return read.ec == std::errc() && read.ptr == text.data() + text.size() && seed < UINT64_MAX;
}

std::optional<Options> read_options(std::span<char*> arguments) {
  Options options;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string_view flag = arguments[i];
    const bool has_value = i + 1 < arguments.size();
    if (flag == "--trace") {
      options.traces = true;
    } else if (flag == "--digests") {
      options.prints_digests = true;
    } else if (flag == "--counts") {
      options.prints_counts = true;
    } else if (flag == "--expect" && has_value) {
      options.expected = arguments[++i];
    } else if (flag == "--seeds" && has_value) {
      const std::string_view range = arguments[++i];
      const size_t dash = range.find('-');
      const std::string_view last = dash == std::string_view::npos ? range : range.substr(dash + 1);
      if (!read_seed(range.substr(0, dash), options.first) || !read_seed(last, options.last))
        return std::nullopt;
    } else {
      return std::nullopt;
    }
  }
  return options.first <= options.last ? std::optional(options) : std::nullopt;
}

/// Made before each run, since a signal handler may not.
std::string replay_hint;

void say_how_to_replay(int signal_number) {
  [[maybe_unused]] const auto written =
      write(STDOUT_FILENO, replay_hint.data(), replay_hint.size());
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

/// False if something never occurred.
bool print_counts(const Counts& totals, const Counts& runs) {
  bool is_complete = true;
  fmt::print("{:>10} {:>7}\n", "times", "seeds");
  for (size_t i = 0; i < totals.size(); ++i) {
    const bool is_missed = totals[i] == 0 && i < kDemandedOccurrences;
    fmt::print("{:10} {:7}  {}{}\n", totals[i], runs[i], kOccurrences[i],
               is_missed ? "  NEVER OCCURRED" : "");
    is_complete &= !is_missed;
  }
  return is_complete;
}

bool run(const Options& options, std::string_view program) {
  Counts totals{};
  Counts runs{};
  uint64_t failures = 0;
  for (uint64_t seed = options.first; seed <= options.last; ++seed) {
    replay_hint = fmt::format("replay seed {0} with: {1} --seeds {0} --trace\n", seed, program);
    const Outcome outcome = simulate(seed, options.traces);
    for (size_t i = 0; i < totals.size(); ++i) {
      totals[i] += outcome.counts[i];
      runs[i] += outcome.counts[i] > 0 ? 1 : 0;
    }
    if (options.prints_digests) fmt::print("seed {}: {}\n", seed, outcome.digest.hex());
    if (!outcome.violation) continue;
    ++failures;
    fmt::print("seed {} violates {}: {}\n{}", seed, outcome.violation->check,
               outcome.violation->detail, replay_hint);
    if (outcome.violation->check == options.expected) return true;
  }
  const bool is_complete = !options.prints_counts || print_counts(totals, runs);
  fmt::print("{} of {} seeds failed\n", failures, options.last - options.first + 1);
  if (!options.expected.empty()) fmt::print("none violated {}\n", options.expected);
  return failures == 0 && is_complete && options.expected.empty();
}

}  // namespace
}  // namespace arbiter::simulation

int main(int argc, char** argv) {
  namespace simulation = arbiter::simulation;
  const auto options = simulation::read_options({argv + 1, argv + argc});
  if (!options) {
    fmt::print(stderr, "{}", simulation::kUsage);
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  for (const int fatal : {SIGABRT, SIGSEGV, SIGFPE})
    std::signal(fatal, simulation::say_how_to_replay);
  return simulation::run(*options, argv[0]) ? 0 : 1;
}
