#include "bench/benchmarks.h"
#include "bench/harness/watchers.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

/// Trials spread by far more than the difference that is looked for.
constexpr int kWatchedTrials = 21;
constexpr int kRequestsPerWatchedMessage = 256;
/// Longer than the second between two scrapes, as a trial of calls is.
constexpr Load kWatchedStream{.messages = 512, .in_flight = 16};
constexpr Target kWatchedTarget{Target::Kind::kRatioAtLeast, 0.95};

class LoadedArbiter {
 public:
  explicit LoadedArbiter(const Server& server) : server_(server) {}
  LoadedArbiter(const LoadedArbiter&) = delete;

  Status audit() const { return quota_.audit(server_); }

  Trials calls{[this] {
    return server_.connection.drive_calls(quota_.calls(RequestIds::kNone), kConcurrent);
  }};
  Trials streamed{[this] {
    return server_.connection.drive_stream(quota_.stream(kRequestsPerWatchedMessage),
                                           kWatchedStream);
  }};

 private:
  const Server& server_;
  TokenQuota quota_;
};

}  // namespace

Result<Report> measure_watched() {
  ARBITER_ASSIGN(const Server watched_server, start_arbiterd(TokenQuota::rules()));
  ARBITER_ASSIGN(const Server plain_server, start_arbiterd(TokenQuota::rules()));
  ARBITER_ASSIGN(const Watchers watchers, Watchers::start(watched_server));
  LoadedArbiter watched(watched_server);
  LoadedArbiter plain(plain_server);

  ARBITER_TRY(Trials::interleave({&watched.calls, &plain.calls}, kWatchedTrials));
  ARBITER_TRY(Trials::interleave({&watched.streamed, &plain.streamed}, kWatchedTrials));
  ARBITER_TRY(watchers.check_presence());
  ARBITER_TRY(watched.audit());
  ARBITER_TRY(plain.audit());

  const size_t streamed = kWatchedStream.messages * kRequestsPerWatchedMessage;
  return Report{"watched",
                "unwatched",
                {{fmt::format("{} in flight", kConcurrent.in_flight), "/s",
                  watched.calls.per_second(kConcurrent.messages),
                  plain.calls.per_second(kConcurrent.messages), kWatchedTarget},
                 {"streamed", "/s", watched.streamed.per_second(streamed),
                  plain.streamed.per_second(streamed), kWatchedTarget}}};
}

}  // namespace arbiter::bench
