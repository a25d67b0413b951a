#include "bench/benchmarks.h"
#include "bench/harness/process_runs.h"
#include "bench/harness/scratch_folder.h"
#include "bench/harness/servers.h"
#include "engine/codec/json.h"

namespace arbiter::bench {
namespace {

constexpr int kKotodamaTrials = 5;
constexpr Target kFasterThanLua{Target::Kind::kRatioAtLeast, 1.5};

/// Both sides start a process and compile the source.
Result<Figure> measure_twins(std::string_view name, const std::filesystem::path& folder) {
  ProcessRuns ours({programs_folder() / "arbiter", "koto", "run", "--json", "--gas", "10000000000"},
                   fmt::format("{}/bench/kotodama/{}.ko", ARBITERD_ROOT, name), folder);
  ProcessRuns stock({"lua5.4"}, fmt::format("{}/bench/lua/{}.lua", ARBITERD_ROOT, name), folder);
  ARBITER_TRY(Trials::interleave({&ours.trials, &stock.trials}, kKotodamaTrials));
  const auto report = codec::parse_json(ours.output);
  const codec::Value* result = report && report->map() ? report->map()->find("result") : nullptr;
  if (result == nullptr || codec::to_json(*result) + "\n" != stock.output) {
    return invalid("{} printed {}, and in stock Lua {}", name, ours.output, stock.output);
  }
  return Figure{fmt::format("{}, runs", name), "/s", 1 / ours.trials.seconds(),
                1 / stock.trials.seconds()};
}

}  // namespace

Result<Report> measure_kotodama() {
  ARBITER_ASSIGN(const ScratchFolder folder, ScratchFolder::create_in(programs_folder()));
  Report report{"Kotodama", "lua5.4"};
  for (const std::string_view name : {"ackermann", "fib", "loop"}) {
    ARBITER_ASSIGN(report.figures.emplace_back(), measure_twins(name, folder.path()));
  }
  report.figures.emplace_back(geometric_mean(report.figures, "geometric mean")).target =
      kFasterThanLua;
  return report;
}

}  // namespace arbiter::bench
