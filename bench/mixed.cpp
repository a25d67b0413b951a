#include <span>
#include <thread>

#include "bench/benchmarks.h"
#include "bench/workloads/mixed_load.h"

namespace arbiter::bench {
namespace {

constexpr int kMixedMinutes = 20;
constexpr size_t kQuarters = 4;
/// The least budget, and a short memory of ids, so that the caches are full early on.
constexpr int kMixedBudgetMb = 192;
constexpr std::string_view kMixedGenesis = R"({"request_id_ttl_ms": 60000})";
constexpr Target kFlatTarget{Target::Kind::kRatioAtMost, 1.1};

Measure measure_of(std::span<const double> readings) {
  const auto [least, most] = std::ranges::minmax(readings);
  return {percentile_of({readings.begin(), readings.end()}, 50), least, most, readings.size()};
}

/// The resident set after each second's portion. A slow machine takes longer over the same work.
Result<std::vector<double>> megabytes_under(MixedLoad& load, const Server& arbiterd) {
  std::vector<double> readings;
  const Clock::time_point start = Clock::now();
  for (int second = 0; second < kMixedMinutes * 60; ++second) {
    std::this_thread::sleep_until(start + std::chrono::seconds(second));
    ARBITER_TRY(load.send_portion(second));
    ARBITER_ASSIGN(const int64_t bytes, arbiterd.process.resident_bytes());
    readings.push_back(static_cast<double>(bytes) / 1e6);
  }
  return readings;
}

}  // namespace

Result<Report> measure_mixed() {
  // The rate is never met, but has each caller and client metered, as in service.
  const std::vector<std::string> flags = {"--memory-mb", std::to_string(kMixedBudgetMb),
                                          "--caller-rate", "1000000"};
  ARBITER_ASSIGN(const Server arbiterd, start_arbiterd(MixedLoad::rules(), kMixedGenesis, flags));
  ARBITER_ASSIGN(const Watchers watchers, Watchers::start(arbiterd));
  MixedLoad load(arbiterd, watchers);
  ARBITER_TRY(load.open());
  ARBITER_ASSIGN(const std::vector<double> readings, megabytes_under(load, arbiterd));
  ARBITER_TRY(watchers.check_presence());
  ARBITER_TRY(load.audit());

  const size_t length = readings.size() / kQuarters;
  const auto quarter = [&](size_t number) {
    return measure_of(std::span(readings).subspan((number - 1) * length, length));
  };
  ARBITER_ASSIGN(const int64_t peak, arbiterd.process.peak_resident_bytes());
  return Report{"arbiterd",
                "2nd quarter",
                {{"memory, 1st quarter", "MB", quarter(1), quarter(2)},
                 {"memory, 3rd quarter", "MB", quarter(3), quarter(2), kFlatTarget},
                 {"memory, 4th quarter", "MB", quarter(4), quarter(2), kFlatTarget},
                 {"peak memory", "MB", static_cast<double>(peak) / 1e6, quarter(2),
                  Target{Target::Kind::kValueUnder, kMixedBudgetMb}}}};
}

}  // namespace arbiter::bench
