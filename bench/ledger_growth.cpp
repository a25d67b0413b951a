#include "bench/benchmarks.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr size_t kSmallLedger = 1'000'000;
constexpr size_t kLargeLedger = 10'000'000;
constexpr int kLedgerTrials = 3;
constexpr int kRestartTrials = 7;
constexpr int kRequestsPerFill = 250;
constexpr size_t kFillsInFlight = 16;
/// Long enough to hold their share of checkpoints and compactions.
constexpr Load kGrowthCalls{.messages = 100'000, .in_flight = kConcurrent.in_flight};
constexpr size_t kGrowthStreamed = 250'000;
constexpr size_t kReplayedRequests = 20'000;
constexpr double kLongRunSeconds = 600;
constexpr Target kKeptRateTarget{Target::Kind::kRatioAtLeast, 0.7};
constexpr Target kRestartTarget{Target::Kind::kRatioAtMost, 1};
/// The default of `memory_mb`.
constexpr Target kBudgetTarget{Target::Kind::kValueUnder, 512};

/// An arbiter that has been filled.
class GrownLedger {
 public:
  explicit GrownLedger(size_t agents) : quota_(nullptr, agents) {}
  GrownLedger(const GrownLedger&) = delete;

  Status fill(size_t entries, Agents order) {
    ARBITER_ASSIGN(Server started, start_arbiterd(TokenQuota::rules()));
    server_.emplace(std::move(started));
    ARBITER_TRY(stream(entries, order));
    return {};
  }

  Result<Timing> call(Load load) {
    return server_->connection.drive_calls(quota_.calls(RequestIds::kNone), load);
  }

  Result<double> peak_mb() const {
    ARBITER_ASSIGN(const int64_t bytes, server_->process.peak_resident_bytes());
    return static_cast<double>(bytes) / 1e6;
  }

  /// RocksDB's log is left out: it is a buffer of bounded size.
  double bytes_per_entry() const {
    uintmax_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(server_->data() / "db")) {
      std::error_code compacted_away;
      const uintmax_t size = file.file_size(compacted_away);
      if (!compacted_away && file.path().extension() != ".log") bytes += size;
    }
    return static_cast<double>(bytes) / static_cast<double>(quota_.sent());
  }

  Status audit() const { return quota_.audit(*server_); }

  Trials calls{[this] { return call(kGrowthCalls); }};
  Trials streamed{[this] { return stream(kGrowthStreamed, Agents::kAtRandom); }};
  Trials restarts{[this] { return restart(); }};

 private:
  Result<Timing> stream(size_t requests, Agents order) {
    return server_->connection.drive_stream(quota_.stream(kRequestsPerFill, order),
                                            {requests / kRequestsPerFill, kFillsInFlight});
  }

  /// A start ends with a checkpoint, so each but the first has the same requests to run again.
  Result<Timing> restart() {
    ARBITER_TRY(stream(kReplayedRequests, Agents::kAtRandom));
    ScratchFolder folder = std::move(server_->folder);
    server_.reset();
    const Clock::time_point start = Clock::now();
    ARBITER_ASSIGN(Server started, restart_arbiterd(folder));
    server_.emplace(std::move(started));
    return Timing{.seconds = seconds_since(start)};
  }

  TokenQuota quota_;
  std::optional<Server> server_;
};

Result<std::vector<Figure>> compare_rates(GrownLedger& large, GrownLedger& small) {
  ARBITER_TRY(Trials::interleave({&large.calls, &small.calls}, kLedgerTrials));
  ARBITER_TRY(Trials::interleave({&large.streamed, &small.streamed}, kLedgerTrials));
  return std::vector<Figure>{{fmt::format("{} in flight", kGrowthCalls.in_flight), "/s",
                              large.calls.per_second(kGrowthCalls.messages),
                              small.calls.per_second(kGrowthCalls.messages), kKeptRateTarget},
                             {"streamed", "/s", large.streamed.per_second(kGrowthStreamed),
                              small.streamed.per_second(kGrowthStreamed), kKeptRateTarget}};
}

Status compare_upkeep(GrownLedger& large, GrownLedger& small, std::vector<Figure>& figures) {
  Figure peak{.name = "peak memory", .unit = "MB", .target = kBudgetTarget};
  ARBITER_ASSIGN(peak.value, large.peak_mb());
  ARBITER_ASSIGN(peak.peer, small.peak_mb());
  ARBITER_TRY(Trials::interleave({&large.restarts, &small.restarts}, kRestartTrials));
  figures.insert(figures.end(), {peak,
                                 {"restart after a kill", "ms", large.restarts.seconds() * 1000,
                                  small.restarts.seconds() * 1000, kRestartTarget},
                                 {"on disk, for each entry", "B", large.bytes_per_entry(),
                                  small.bytes_per_entry()}});
  ARBITER_TRY(large.audit());
  return small.audit();
}

Result<Timing> run_for_long(GrownLedger& ledger) {
  Timing whole;
  while (whole.seconds < kLongRunSeconds) {
    ARBITER_ASSIGN(const Timing part, ledger.call(kGrowthCalls));
    whole.seconds += part.seconds;
    whole.latencies_ms.insert(whole.latencies_ms.end(), part.latencies_ms.begin(),
                              part.latencies_ms.end());
  }
  return whole;
}

}  // namespace

Result<Report> measure_history() {
  GrownLedger large(kAgentCount);
  GrownLedger small(kAgentCount);
  ARBITER_TRY(large.fill(kLargeLedger, Agents::kAtRandom));
  ARBITER_TRY(small.fill(kSmallLedger, Agents::kAtRandom));
  ARBITER_ASSIGN(std::vector<Figure> figures, compare_rates(large, small));
  ARBITER_TRY(compare_upkeep(large, small, figures));
  return Report{"10M entries", "1M entries", std::move(figures)};
}

Result<Report> measure_keys() {
  GrownLedger large(kLargeLedger);
  GrownLedger small(kSmallLedger);
  ARBITER_TRY(large.fill(kLargeLedger, Agents::kInTurn));
  ARBITER_TRY(small.fill(kSmallLedger, Agents::kInTurn));
  ARBITER_ASSIGN(std::vector<Figure> figures, compare_rates(large, small));
  ARBITER_ASSIGN(const Timing long_run, run_for_long(large));
  for (const double percentile : {50.0, 99.0, 99.9}) {
    figures.push_back({fmt::format("p{} latency in ten minutes", percentile), "ms",
                       percentile_of(long_run.latencies_ms, percentile),
                       small.calls.latency_ms(percentile)});
  }
  ARBITER_TRY(compare_upkeep(large, small, figures));
  return Report{"10M keys", "1M keys", std::move(figures)};
}

}  // namespace arbiter::bench
