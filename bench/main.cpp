#include <algorithm>
#include <cstdio>
#include <fstream>
#include <optional>
#include <thread>
#include <vector>

#include "bench/benchmarks.h"
#include "bench/harness/echo_server.h"
#include "bench/harness/interruption.h"
#include "engine/codec/json.h"
#include "host/clock.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;
constexpr int kMissedTarget = 3;
constexpr int kJsonFormat = 1;

struct Options {
  std::vector<Benchmark> chosen;
  std::optional<std::string> json_file;
  bool wants_help = false;
};

void print_usage(std::FILE* out) {
  fmt::print(out,
             "usage: arbiter_bench [--json FILE] [NAME...]\n\n"
             "Prints a table for each benchmark named, or for all. --json also writes FILE.\n"
             "All take about 70 minutes: `keys` 25, with 8 GB of disk, and `mixed` 20.\n"
             "`./dev bench` installs the peers. The exit status is 3 when a target is missed.\n");
  for (const Benchmark& benchmark : kBenchmarks) {
    fmt::print(out, "  {:<11}{}\n", benchmark.name, benchmark.summary);
  }
}

Result<Options> parse_options(const std::vector<std::string_view>& words) {
  Options options;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--help" || *word == "-h") {
      options.wants_help = true;
    } else if (*word == "--json") {
      if (++word == words.end()) return invalid("--json needs a file");
      options.json_file = *word;
    } else if (word->starts_with('-')) {
      return invalid("there is no option '{}'", *word);
    } else {
      const auto found = std::find_if(kBenchmarks.begin(), kBenchmarks.end(),
                                      [&](const Benchmark& each) { return each.name == *word; });
      if (found == kBenchmarks.end()) return invalid("there is no benchmark '{}'", *word);
      options.chosen.push_back(*found);
    }
  }
  if (options.chosen.empty()) options.chosen.assign(kBenchmarks.begin(), kBenchmarks.end());
  return options;
}

Status save_json(const Options& options, const codec::Map& reports) {
  if (!options.json_file) return {};
  std::ofstream file(*options.json_file);
  file << codec::to_indented_json(codec::Map{{"format", kJsonFormat},
                                             {"time", host::format_time(host::wall_time_ms())},
                                             {"cores", std::thread::hardware_concurrency()},
                                             {"benchmarks", reports}});
  if (!file.flush()) return host::system_error(*options.json_file, "write");
  return {};
}

int complain(const Error& failure, int status) {
  fmt::print(stderr, "arbiter_bench: {}\n", failure.message);
  return status;
}

/// The file is saved first and after each benchmark, so a bad path or a failure loses no figure.
int run(const Options& options) {
  catch_interruptions();
  codec::Map reports;
  if (const Status saved = save_json(options, reports); !saved)
    return complain(saved.error(), kBadInput);
  int status = 0;
  for (const Benchmark& benchmark : options.chosen) {
    fmt::print("{}: {}\n", benchmark.name, benchmark.summary);
    std::fflush(stdout);
    const auto report = benchmark.measure();
    if (!report)
      return complain(report.error().at(fmt::format("{} FAILED", benchmark.name)), kFailed);
    fmt::print("{}\n", report->to_table());
    reports.set(benchmark.name, report->to_map());
    if (const Status saved = save_json(options, reports); !saved)
      return complain(saved.error(), kFailed);
    for (const Figure& figure : report->figures) {
      if (figure.misses_target()) status = kMissedTarget;
    }
  }
  return status;
}

int run_command(const std::vector<std::string_view>& words) {
  if (words.size() == 1 && words[0] == kServeEchoFlag) return complain(serve_echo(), kFailed);
  const Result<Options> options = parse_options(words);
  if (!options) {
    complain(options.error(), kBadInput);
    print_usage(stderr);
    return kBadInput;
  }
  if (!options->wants_help) return run(*options);
  print_usage(stdout);
  return 0;
}

}  // namespace
}  // namespace arbiter::bench

int main(int argc, char** argv) {
  return arbiter::bench::run_command(std::vector<std::string_view>(argv + 1, argv + argc));
}
