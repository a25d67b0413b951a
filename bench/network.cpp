#include <mutex>
#include <thread>

#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/harness/trials.h"
#include "bench/workloads/etcd_puts.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {
namespace {

constexpr int kNetworkTrials = 3;
constexpr Load kNetworkOneAtATime{.messages = 100, .in_flight = 1};
constexpr size_t kMessages = 112;        ///< Over all arbiters; 4, 7 and 16 divide it.
constexpr size_t kMessagesInFlight = 4;  ///< At each.
constexpr int kNetworkRequestsPerMessage = 256;
constexpr Target kNetworkRateTarget{Target::Kind::kRatioAtLeast, 0.7};

/// One stream to each arbiter, all at once.
Result<Timing> stream_to_all(const std::vector<Server>& network, const Traffic& traffic) {
  std::mutex mutex;
  const Traffic shared{traffic.method,
                       [&] {
                         const std::lock_guard lock(mutex);
                         return traffic.next_message();
                       },
                       [&](const std::string& reply) {
                         const std::lock_guard lock(mutex);
                         return traffic.check_reply(reply);
                       }};
  const Clock::time_point start = Clock::now();
  std::vector<Result<Timing>> streams(network.size());
  std::vector<std::thread> drivers;
  for (size_t i = 0; i < network.size(); ++i) {
    drivers.emplace_back([&, i] {
      streams[i] = network[i].connection.drive_stream(
          shared, {kMessages / network.size(), kMessagesInFlight});
    });
  }
  for (std::thread& driver : drivers) driver.join();
  for (const Result<Timing>& stream : streams) {
    if (!stream) return stream.error();
  }
  return Timing{seconds_since(start)};
}

Status measure_size(size_t arbiters, std::vector<Figure>& figures) {
  ARBITER_ASSIGN(const Server log, start_etcd());
  ARBITER_ASSIGN(const std::vector<Server> network,
                 start_network(TokenQuota::rules(), arbiters, log));
  ARBITER_ASSIGN(const Server peer, start_etcd());
  TokenQuota quota;
  EtcdPuts etcd_puts;

  Trials streamed([&] { return stream_to_all(network, quota.stream(kNetworkRequestsPerMessage)); });
  Trials puts = calls_to(peer, etcd_puts.calls(), kConcurrent);
  ARBITER_TRY(Trials::interleave({&streamed, &puts}, kNetworkTrials));
  Trials lone([&] {
    return network[0].connection.drive_calls(quota.calls(RequestIds::kNone), kNetworkOneAtATime);
  });
  Trials lone_puts(
      [&] { return peer.connection.drive_calls(etcd_puts.calls(), kNetworkOneAtATime); });
  ARBITER_TRY(Trials::interleave({&lone, &lone_puts}, kNetworkTrials));
  ARBITER_TRY(quota.audit(network[0]));
  ARBITER_ASSIGN(const int64_t resident, network[0].process.resident_bytes());
  ARBITER_ASSIGN(const int64_t peer_resident, peer.process.resident_bytes());

  const std::string name = fmt::format("{} arbiters, ", arbiters);
  figures.push_back({name + "streamed", "/s",
                     kMessages * kNetworkRequestsPerMessage / streamed.seconds(),
                     puts.per_second(kConcurrent.messages),
                     arbiters == 4 ? std::optional(kNetworkRateTarget) : std::nullopt});
  figures.push_back(
      {name + "one at a time, p50", "ms", lone.latency_ms(50), lone_puts.latency_ms(50)});
  figures.push_back({name + "memory of one", "MB", static_cast<double>(resident) / 1e6,
                     static_cast<double>(peer_resident) / 1e6});
  return {};
}

}  // namespace

Result<Report> measure_network() {
  Report report{"arbiterd", "etcd"};
  for (const size_t arbiters : {4, 7, 16}) ARBITER_TRY(measure_size(arbiters, report.figures));
  return report;
}

}  // namespace arbiter::bench
