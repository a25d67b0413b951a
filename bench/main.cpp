#include <algorithm>
#include <cstdio>
#include <vector>

#include "bench/benchmarks.h"
#include "bench/harness/interruption.h"

namespace {

using arbiter::bench::Benchmark;
using arbiter::bench::kBenchmarks;

constexpr int kFailed = 1;
constexpr int kBadInput = 2;
constexpr int kMissedTarget = 3;

void print_usage(std::FILE* out) {
  fmt::print(out, "usage: arbiter_bench [NAME...]\n\nRuns the benchmarks named, or all:\n");
  for (const Benchmark& benchmark : kBenchmarks) {
    fmt::print(out, "  {:<11}{}\n", benchmark.name, benchmark.summary);
  }
}

int run(const std::vector<Benchmark>& chosen) {
  arbiter::bench::catch_interruptions();
  int status = 0;
  for (const Benchmark& benchmark : chosen) {
    fmt::print("{}: {}\n", benchmark.name, benchmark.summary);
    std::fflush(stdout);
    const auto report = benchmark.measure();
    if (!report) {
      fmt::print(stderr, "arbiter_bench: {} FAILED: {}\n", benchmark.name, report.error().message);
      return kFailed;
    }
    fmt::print("{}\n", report->to_table());
    for (const arbiter::bench::Figure& figure : report->figures) {
      if (figure.misses_target()) status = kMissedTarget;
    }
  }
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<Benchmark> chosen;
  for (const std::string_view name : std::vector<std::string_view>(argv + 1, argv + argc)) {
    if (name == "--help" || name == "-h") {
      print_usage(stdout);
      return 0;
    }
    const auto found = std::find_if(kBenchmarks.begin(), kBenchmarks.end(),
                                    [&](const Benchmark& each) { return each.name == name; });
    if (found == kBenchmarks.end()) {
      fmt::print(stderr, "arbiter_bench: there is no benchmark '{}'\n", name);
      print_usage(stderr);
      return kBadInput;
    }
    chosen.push_back(*found);
  }
  if (chosen.empty()) chosen.assign(kBenchmarks.begin(), kBenchmarks.end());
  return run(chosen);
}
