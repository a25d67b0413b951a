#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr int kCheckTrials = 7;
/// Enough that nearly every agent has a key for the dry runs to read.
constexpr Load kSpending{.messages = 256, .in_flight = 16};
constexpr int kSpendsPerMessage = 256;
constexpr Target kCheckRateTarget{Target::Kind::kRatioAtLeast, 0.85};

/// Replies come in any order, so `unreturned` sums the hashes of what has not come back.
Traffic echoed(const Traffic& traffic, size_t& unreturned) {
  return {traffic.method,
          [next_message = traffic.next_message, &unreturned] {
            std::string message = next_message();
            unreturned += std::hash<std::string>()(message);
            return message;
          },
          [&unreturned](const std::string& reply) -> Status {
            unreturned -= std::hash<std::string>()(reply);
            return {};
          }};
}

}  // namespace

Result<Report> measure_check() {
  ARBITER_ASSIGN(const Server arbiterd, start_arbiterd(TokenQuota::rules()));
  ARBITER_ASSIGN(const Server echo, start_echo());
  TokenQuota quota;
  ARBITER_TRY(arbiterd.connection.drive_stream(quota.stream(kSpendsPerMessage), kSpending));

  size_t unreturned = 0;
  Trials checks = calls_to(arbiterd, quota.checks(), kConcurrent);
  Trials echoes = calls_to(echo, echoed(quota.checks(), unreturned), kConcurrent);
  ARBITER_TRY(Trials::interleave({&checks, &echoes}, kCheckTrials));
  if (unreturned != 0) return invalid("the echo did not return what it was sent");
  ARBITER_TRY(quota.audit(arbiterd));

  return Report{"arbiterd",
                "echo",
                {{fmt::format("{} in flight", kConcurrent.in_flight), "/s",
                  checks.per_second(kConcurrent.messages), echoes.per_second(kConcurrent.messages),
                  kCheckRateTarget}}};
}

}  // namespace arbiter::bench
