#include "bench/benchmarks.h"
#include "bench/harness/process_runs.h"
#include "bench/harness/scratch_folder.h"
#include "bench/harness/servers.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kLuaTrials = 5;
constexpr std::array<std::string_view, 8> kPrograms = {"ackermann", "fib",  "ledger",  "loop",
                                                       "sieve",     "sort", "strings", "trees"};
/// They show whether a gain on the eight is general.
constexpr std::array<std::string_view, 5> kOtherPrograms = {"objects", "closures", "varargs",
                                                            "pcall", "building"};
constexpr Target kMeanSpeed{Target::Kind::kRatioAtLeast, 1.3};
constexpr Target kLeastSpeed{Target::Kind::kRatioAtLeast, 0.9};
constexpr Target kMostMemory{Target::Kind::kRatioAtMost, 1.5};

struct Measured {
  Figure speed;
  Figure speed_to_luajit;
  Figure memory;
};

Result<Measured> measure_file(const fs::path& file, const fs::path& folder) {
  ProcessRuns ours({programs_folder() / "arbiter", "lua", "run", "--profile", "fold"}, file,
                   folder);
  ProcessRuns stock({"lua5.4"}, file, folder);
  ProcessRuns luajit({"luajit", "-joff"}, file, folder);
  ARBITER_TRY(Trials::interleave({&ours.trials, &stock.trials, &luajit.trials}, kLuaTrials));
  const std::string name = file.stem();
  if (ours.output != stock.output) {
    return invalid("{} printed {}, and in stock Lua {}", name, ours.output, stock.output);
  }
  const Measure rate = 1 / ours.trials.seconds();
  return Measured{{name + ", runs", "/s", rate, 1 / stock.trials.seconds()},
                  {name + ", against luajit -joff", "/s", rate, 1 / luajit.trials.seconds()},
                  {name, "MB", ours.peak_mb, stock.peak_mb}};
}

fs::path lua_file(std::string_view program) {
  return fmt::format("{}/bench/lua/{}.lua", ARBITERD_ROOT, program);
}

Status measure_other_kinds(const fs::path& folder, std::vector<Figure>& figures) {
  std::vector<Figure> speeds;
  std::vector<Figure> to_luajit;
  for (const std::string_view program : kOtherPrograms) {
    ARBITER_ASSIGN(const Measured measured, measure_file(lua_file(program), folder));
    speeds.push_back(measured.speed);
    to_luajit.push_back(measured.speed_to_luajit);
  }
  figures.insert(figures.end(), speeds.begin(), speeds.end());
  figures.push_back(geometric_mean(speeds, "other kinds, geometric mean"));
  figures.push_back(geometric_mean(to_luajit, "other kinds, against luajit -joff"));
  return {};
}

}  // namespace

Result<Report> measure_lua() {
  ARBITER_ASSIGN(const ScratchFolder folder, ScratchFolder::create_in(programs_folder()));
  ARBITER_TRY(host::create_file(folder.path() / "empty.lua", "", host::Access::kShared));
  ARBITER_ASSIGN(const Measured empty, measure_file(folder.path() / "empty.lua", folder.path()));
  const double client_mb = empty.memory.value.median - empty.memory.peer.median;

  std::vector<Figure> speeds;
  std::vector<Figure> to_luajit;
  std::vector<Figure> memory{{"an empty file, peak", "MB", empty.memory.value, empty.memory.peer}};
  for (const std::string_view program : kPrograms) {
    ARBITER_ASSIGN(const Measured measured, measure_file(lua_file(program), folder.path()));
    speeds.emplace_back(measured.speed).target = kLeastSpeed;
    to_luajit.push_back(measured.speed_to_luajit);
    const Figure& peak = measured.memory;
    memory.push_back({peak.name + ", peak", "MB", peak.value, peak.peer, kMostMemory});
    memory.push_back({"  less the empty file's excess", "MB", peak.value.median - client_mb,
                      peak.peer, kMostMemory});
  }

  Report report{"EchoLua", "lua5.4", speeds};
  report.figures.emplace_back(geometric_mean(speeds, "geometric mean")).target = kMeanSpeed;
  report.figures.insert(report.figures.end(), to_luajit.begin(), to_luajit.end());
  report.figures.push_back(geometric_mean(to_luajit, "geometric mean, against luajit -joff"));
  ARBITER_TRY(measure_other_kinds(folder.path(), report.figures));
  report.figures.insert(report.figures.end(), memory.begin(), memory.end());
  return report;
}

}  // namespace arbiter::bench
