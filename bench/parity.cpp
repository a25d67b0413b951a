#include <fstream>
#include <random>

#include "bench/benchmarks.h"
#include "bench/harness/process_runs.h"
#include "bench/harness/servers.h"
#include "engine/codec/json.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int64_t kCorpusRequests = 1'000'000;
constexpr int64_t kShortCorpusRequests = kCorpusRequests / 5;
constexpr int kParityTrials = 3;
constexpr int64_t kTraders = 2000;
constexpr Target kParityTime{Target::Kind::kRatioAtMost, 3};
constexpr Target kParityGrowth{Target::Kind::kRatioAtMost, 1.1};
constexpr int64_t kNewLowestRating = -8;

/// Every request reads the state and changes it, under both versions.
std::string rating_rules(int64_t lowest_rating) {
  return fmt::format(R"(
    rule Praise {{
      guard: rating >= 0 and state.count("ratings", caller, window=60000) < 1000
      effects:
        state.tick("ratings", caller, window=60000)
        reputation.reward(ratee, "social",
          cap(cap(rating, 10) * 10 + diminishing(reputation.score(caller, "social"), 200), 300))
    }}
    rule Complaint {{
      guard: rating < 0 and rating >= {} and state.get("complaints", caller) >= 0
      effects: state.add("complaints", ratee, by=1)
    }})",
                     lowest_rating);
}

/// Gives the count of the ratings that the new rules deny.
Result<int64_t> write_ratings(const std::filesystem::path& path, int64_t requests) {
  const bool is_csv = path.extension() == ".csv";
  std::ofstream file(path);
  if (is_csv) file << "caller,ratee,rating,time_ms\n";
  std::mt19937 random(1);
  int64_t too_low = 0;
  for (int64_t i = 0; i < requests; ++i) {
    const auto rater = random() % kTraders;
    const auto ratee = random() % kTraders;
    const int64_t rating = static_cast<int64_t>(random() % 21) - 10;
    if (rating < kNewLowestRating) ++too_low;
    file << (is_csv
                 ? fmt::format("t{},t{},{},{}", rater, ratee, rating, 10 * i)
                 : fmt::format(
                       R"({{"caller":"t{}","event":{{"ratee":"t{}","rating":{}}},"time_ms":{}}})",
                       rater, ratee, rating, 10 * i))
         << '\n';
  }
  if (!file.flush()) return host::system_error(path, "write");
  return too_low;
}

Status check_parity_output(const std::string& output, int64_t cases, int64_t diverged) {
  const auto line = codec::parse_json(output);
  const auto is = [&](std::string_view name, int64_t count) {
    const codec::Value* found = line && line->map() ? line->map()->find(name) : nullptr;
    return found != nullptr && *found == codec::Value(count);
  };
  if (is("cases", cases) && is("diverged", diverged)) return {};
  return invalid("{} of {} cases should diverge, but parity printed {}", diverged, cases, output);
}

Status measure_corpus(const std::filesystem::path& folder, const std::string& format,
                      Report& report) {
  const std::filesystem::path corpus = folder / ("corpus." + format);
  const std::filesystem::path short_corpus = folder / ("short." + format);
  ARBITER_ASSIGN(const int64_t diverged, write_ratings(corpus, kCorpusRequests));
  ARBITER_ASSIGN(const int64_t short_diverged, write_ratings(short_corpus, kShortCorpusRequests));
  const std::string arbiter = programs_folder() / "arbiter";
  const std::vector<std::string> command = {
      arbiter,      "rules",  "parity",  folder / "old.kappa", folder / "new.kappa", "--scope",
      "rating < 0", "--json", "--corpus"};
  ProcessRuns parity(command, corpus, folder);
  ProcessRuns short_parity(command, short_corpus, folder);
  // Without --json it prints only a summary, which is the fastest that it runs.
  ProcessRuns run({arbiter, "rules", "run", folder / "old.kappa", "--file"}, corpus, folder);
  ARBITER_TRY(
      Trials::interleave({&parity.trials, &run.trials, &short_parity.trials}, kParityTrials));
  ARBITER_TRY(check_parity_output(parity.output, kCorpusRequests, diverged));
  ARBITER_TRY(check_parity_output(short_parity.output, kShortCorpusRequests, short_diverged));

  report.figures.push_back({fmt::format("{}, {} requests", format, kCorpusRequests), "s",
                            parity.trials.seconds(), run.trials.seconds(), kParityTime});
  report.figures.push_back({"  peak", "MB", parity.peak_mb, run.peak_mb});
  report.figures.push_back({fmt::format("  peak, against parity on {}", kShortCorpusRequests), "MB",
                            parity.peak_mb, short_parity.peak_mb, kParityGrowth});
  return {};
}

}  // namespace

Result<Report> measure_parity() {
  ARBITER_ASSIGN(const ScratchFolder folder, ScratchFolder::create_in(programs_folder()));
  const host::Access shared = host::Access::kShared;
  ARBITER_TRY(host::create_file(folder.path() / "old.kappa", rating_rules(-10), shared));
  ARBITER_TRY(
      host::create_file(folder.path() / "new.kappa", rating_rules(kNewLowestRating), shared));
  Report report{"parity", "rules run"};
  for (const char* format : {"jsonl", "csv"})
    ARBITER_TRY(measure_corpus(folder.path(), format, report));
  return report;
}

}  // namespace arbiter::bench
