#include <algorithm>

#include <malloc.h>

#include "bench/benchmarks.h"
#include "bench/harness/trials.h"
#include "bench/workloads/agents.h"
#include "engine/echolua/compiler/compiler.h"
#include "engine/echolua/fold.h"
#include "engine/echolua/script.h"

namespace arbiter::bench {
namespace {

using echolua::elc::Program;

constexpr int kGrowthTrials = 5;
constexpr uint64_t kShortWindow = 200'000;
constexpr uint64_t kEntriesPerSample = 100;
constexpr Target kFlat{Target::Kind::kRatioAtMost, 1.2};

constexpr std::string_view kAckermann = R"(
local function ack(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, n - 1))
end
local n, times = tonumber((...)), tonumber((select(2, ...)))
for _ = 1, times do assert(ack(3, n) == (8 << n) - 3) end
)";

constexpr std::string_view kAccounts = R"(
return {
  init = function() return {} end,
  step = function(state, entry)
    local account = state[entry.caller] or { calls = 0, tokens = 0 }
    account.calls = account.calls + 1
    account.tokens = account.tokens + entry.event.tokens
    state[entry.caller] = account
    return state
  end,
}
)";

Result<Program> compile_fold(std::string_view source) {
  auto compilation = echolua::compiler::compile(source, "bench.lua", echolua::Profile::kFold);
  if (compilation.program) return *std::move(compilation.program);
  return invalid("{}", diagnostics::render(compilation.diagnostics, "bench.lua", source));
}

/// Of A(3, n).
int64_t calls_in(int64_t n) {
  return ((int64_t{128} << (2 * n)) - (int64_t{120} << n) + 9 * n + 37) / 3;
}

/// Its seconds are for one call. Each n is repeated for about as many calls as A(3, 10) makes.
Result<Timing> time_calls(const Program& program, int64_t n) {
  const int64_t times = calls_in(10) / calls_in(n);
  echolua::Script script(program, {.arguments = {std::to_string(n), std::to_string(times)}});
  const Clock::time_point start = Clock::now();
  const echolua::Script::Event end = script.start();
  if (const auto* failure = std::get_if<echolua::vm::Failure>(&end))
    return invalid("{}", render(*failure));
  return Timing{.seconds = seconds_since(start) / static_cast<double>(times * calls_in(n))};
}

double allocated_mb() {
  const struct mallinfo2 facts = mallinfo2();
  return static_cast<double>(facts.uordblks + facts.hblkhd) / 1e6;
}

/// Its seconds are for one entry.
Result<Timing> time_window(const Program& program, uint64_t entries, double& peak_mb) {
  const codec::Map event{{"tokens", 250}};
  const double before_mb = allocated_mb();
  Random random;
  const Clock::time_point start = Clock::now();
  auto fold = echolua::Fold::open(program, {}, {});
  if (!fold) return invalid("{}", render(fold.error()));
  for (uint64_t index = 0; index < entries; ++index) {
    const std::string caller = agent_name(random() % kAgentCount);
    if (const auto failure = fold->step({.index = index, .caller = caller, .event = event})) {
      return invalid("{}", render(*failure));
    }
    if (index % kEntriesPerSample == 0) peak_mb = std::max(peak_mb, allocated_mb() - before_mb);
  }
  return Timing{.seconds = seconds_since(start) / static_cast<double>(entries)};
}

}  // namespace

Result<Report> measure_lua_growth() {
  ARBITER_ASSIGN(const Program ackermann, compile_fold(kAckermann));
  Trials deep([&] { return time_calls(ackermann, 10); });
  Trials shallow([&] { return time_calls(ackermann, 5); });
  ARBITER_TRY(Trials::interleave({&deep, &shallow}, kGrowthTrials));

  ARBITER_ASSIGN(const Program accounts, compile_fold(kAccounts));
  double long_mb = 0;
  double short_mb = 0;
  Trials long_window([&] { return time_window(accounts, 10 * kShortWindow, long_mb); });
  Trials short_window([&] { return time_window(accounts, kShortWindow, short_mb); });
  ARBITER_TRY(Trials::interleave({&long_window, &short_window}, kGrowthTrials));

  return Report{"large",
                "small",
                {{"a call, in A(3,10) and A(3,5)", "ns", deep.seconds() * 1e9,
                  shallow.seconds() * 1e9, kFlat},
                 {fmt::format("an entry, of {} and {}", 10 * kShortWindow, kShortWindow), "ns",
                  long_window.seconds() * 1e9, short_window.seconds() * 1e9, kFlat},
                 {"memory, the same windows", "MB", long_mb, short_mb, kFlat}}};
}

}  // namespace arbiter::bench
