#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/harness/trials.h"
#include "bench/workloads/etcd_puts.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr int kTrials = 5;
constexpr Load kOneAtATime{.messages = 1000, .in_flight = 1};
constexpr Load kStreamed{.messages = 256, .in_flight = 16};
constexpr int kRequestsPerMessage = 256;
constexpr Target kRateTarget{Target::Kind::kRatioAtLeast, 1.2};
constexpr Target kLatencyTarget{Target::Kind::kRatioAtMost, 1};

Figure latency(std::string_view name, double percentile, const Trials& ours, const Trials& peer,
               std::optional<Target> target = {}) {
  return {fmt::format("{}, p{} latency", name, percentile), "ms", ours.latency_ms(percentile),
          peer.latency_ms(percentile), target};
}

}  // namespace

Result<Report> measure_admit() {
  ARBITER_ASSIGN(const Server arbiterd, start_arbiterd(TokenQuota::rules()));
  ARBITER_ASSIGN(const Server etcd, start_etcd());
  TokenQuota quota;
  EtcdPuts etcd_puts;

  Trials admits = calls_to(arbiterd, quota.calls(RequestIds::kNone), kConcurrent);
  Trials puts = calls_to(etcd, etcd_puts.calls(), kConcurrent);
  Trials with_ids = calls_to(arbiterd, quota.calls(RequestIds::kUnique), kConcurrent);
  Trials streamed([&] {
    return arbiterd.connection.drive_stream(quota.stream(kRequestsPerMessage), kStreamed);
  });
  ARBITER_TRY(Trials::interleave({&admits, &puts, &with_ids, &streamed}, kTrials));

  Trials lone_admits = calls_to(arbiterd, quota.calls(RequestIds::kNone), kOneAtATime);
  Trials lone_puts = calls_to(etcd, etcd_puts.calls(), kOneAtATime);
  ARBITER_TRY(Trials::interleave({&lone_admits, &lone_puts}, kTrials));
  ARBITER_TRY(quota.audit(arbiterd));

  const std::string concurrent = fmt::format("{} in flight", kConcurrent.in_flight);
  const std::string identified = concurrent + " with ids";
  const Measure put_rate = puts.per_second(kConcurrent.messages);
  return Report{
      "arbiterd",
      "etcd",
      {
          {concurrent, "/s", admits.per_second(kConcurrent.messages), put_rate, kRateTarget},
          latency(concurrent, 50, admits, puts),
          latency(concurrent, 99, admits, puts),
          {identified, "/s", with_ids.per_second(kConcurrent.messages), put_rate},
          latency(identified, 50, with_ids, puts),
          latency(identified, 99, with_ids, puts),
          {"streamed", "/s", streamed.per_second(kStreamed.messages * kRequestsPerMessage),
           put_rate},
          latency("one at a time", 50, lone_admits, lone_puts, kLatencyTarget),
          latency("one at a time", 99, lone_admits, lone_puts, kLatencyTarget),
      }};
}

}  // namespace arbiter::bench
