#include <thread>

#include "bench/benchmarks.h"
#include "bench/harness/trials.h"
#include "bench/workloads/payments.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr int kCallTrials = 5;
constexpr int kCallsPerMessage = 256;
constexpr Load kCallLoad{.messages = 256, .in_flight = 16};
constexpr size_t kCallsPerTrial = kCallLoad.messages * kCallsPerMessage;
/// The database's buffers and caches are bounded, and the trials have filled them by then.
constexpr size_t kFewCalls = (1 + kCallTrials) * kCallsPerTrial;
constexpr size_t kManyCalls = 3 * kFewCalls;

Result<double> settled_memory_mb(const Server& server) {
  std::this_thread::sleep_for(std::chrono::seconds(1));
  ARBITER_ASSIGN(const int64_t bytes, server.process.resident_bytes());
  return static_cast<double>(bytes) / 1e6;
}

}  // namespace

Result<Report> measure_contracts() {
  ARBITER_ASSIGN(const Server bank, start_arbiterd(Payments::rules()));
  ARBITER_ASSIGN(const Server plain, start_arbiterd(TokenQuota::rules()));
  Payments payments;
  TokenQuota quota;
  ARBITER_TRY(payments.open(bank));

  const auto pay = [&] {
    return bank.connection.drive_stream(payments.stream(kCallsPerMessage), kCallLoad);
  };
  Trials calls(pay);
  Trials admits(
      [&] { return plain.connection.drive_stream(quota.stream(kCallsPerMessage), kCallLoad); });
  ARBITER_TRY(Trials::interleave({&calls, &admits}, kCallTrials));
  const Figure rate{"transfers, against plain admissions", "/s", kCallsPerTrial / calls.seconds(),
                    kCallsPerTrial / admits.seconds(),
                    Target{Target::Kind::kRatioAtLeast, 1.0 / 3}};

  Figure memory{.name = fmt::format("memory, {} calls against {}", kManyCalls, kFewCalls),
                .unit = "MB",
                .target = Target{Target::Kind::kRatioAtMost, 1.25}};
  ARBITER_ASSIGN(memory.peer, settled_memory_mb(bank));
  for (size_t sent = kFewCalls; sent < kManyCalls; sent += kCallsPerTrial) ARBITER_TRY(pay());
  ARBITER_ASSIGN(memory.value, settled_memory_mb(bank));

  ARBITER_TRY(payments.audit(bank));
  ARBITER_TRY(quota.audit(plain));
  return Report{"contracts", "peer", {rate, memory}};
}

}  // namespace arbiter::bench
