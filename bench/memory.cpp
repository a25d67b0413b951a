#include <thread>

#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/workloads/etcd_puts.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr Load kFewRequests{.messages = 10, .in_flight = 1};
constexpr Load kManyRequests{.messages = 200'000, .in_flight = 256};
constexpr std::chrono::seconds kRest(1);
constexpr Target kIdleTarget{Target::Kind::kValueUnder, 64};

Result<double> resident_mb_after(const Server& server, const Traffic& traffic, Load load) {
  ARBITER_TRY(server.connection.drive_calls(traffic, load));
  std::this_thread::sleep_for(kRest);
  ARBITER_ASSIGN(const int64_t bytes, server.process.resident_bytes());
  return static_cast<double>(bytes) / 1e6;
}

}  // namespace

Result<Report> measure_memory() {
  ARBITER_ASSIGN(const Server arbiterd, start_arbiterd(TokenQuota::rules()));
  ARBITER_ASSIGN(const Server etcd, start_etcd());
  TokenQuota quota;
  EtcdPuts puts;

  Figure idle{.name = "idle", .unit = "MB", .target = kIdleTarget};
  Figure loaded{.name = fmt::format("after {} requests", kManyRequests.messages), .unit = "MB"};
  const Traffic admits = quota.calls(RequestIds::kNone);
  ARBITER_ASSIGN(idle.value, resident_mb_after(arbiterd, admits, kFewRequests));
  ARBITER_ASSIGN(idle.peer, resident_mb_after(etcd, puts.calls(), kFewRequests));
  ARBITER_ASSIGN(loaded.value, resident_mb_after(arbiterd, admits, kManyRequests));
  ARBITER_ASSIGN(loaded.peer, resident_mb_after(etcd, puts.calls(), kManyRequests));
  ARBITER_TRY(quota.audit(arbiterd));
  return Report{"arbiterd", "etcd", {idle, loaded}};
}

}  // namespace arbiter::bench
