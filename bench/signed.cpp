#include <algorithm>
#include <atomic>
#include <thread>

#include <sodium.h>

#include "bench/benchmarks.h"
#include "bench/workloads/caller_keys.h"
#include "bench/workloads/token_quota.h"
#include "engine/crypto/sha256.h"

namespace arbiter::bench {
namespace {

constexpr int kSignedTrials = 5;
constexpr Load kSignedLoad{.messages = 15'000, .in_flight = 256};
constexpr size_t kVerifications = 30'000;
constexpr size_t kDistinctSignatures = 1000;
constexpr Target kSignedRateTarget{Target::Kind::kRatioAtLeast, 0.4};

struct SignedMessage {
  crypto::PublicKey key;
  std::string message;
  crypto::Signature signature;
};

/// Each has a key of its own, and is as long as what an envelope's signature covers.
std::vector<SignedMessage> signed_messages() {
  std::vector<SignedMessage> all;
  while (all.size() < kDistinctSignatures) {
    const auto digest = crypto::sha256(agent_name(all.size()));
    const crypto::SigningKey key(crypto::Seed{digest.bytes});
    const std::string message = std::string("arbiterd/envelope/v1").append(digest.view());
    all.push_back({key.public_key(), message, key.sign(message)});
  }
  return all;
}

/// Calls libsodium itself, so that no change to the engine can move the peer.
Result<Timing> verify_on_every_core(const std::vector<SignedMessage>& all) {
  std::atomic<size_t> taken = 0;
  std::atomic<size_t> valid = 0;
  const auto verify = [&] {
    for (size_t next = taken++; next < kVerifications; next = taken++) {
      const SignedMessage& each = all[next % all.size()];
      const auto* message = reinterpret_cast<const uint8_t*>(each.message.data());
      if (crypto_sign_verify_detached(each.signature.bytes.data(), message, each.message.size(),
                                      each.key.bytes.data()) == 0) {
        ++valid;
      }
    }
  };
  const Clock::time_point start = Clock::now();
  std::vector<std::thread> threads(std::max(1U, std::thread::hardware_concurrency()));
  for (std::thread& thread : threads) thread = std::thread(verify);
  for (std::thread& thread : threads) thread.join();
  if (valid != kVerifications) return invalid("libsodium refused a good signature");
  return Timing{.seconds = seconds_since(start)};
}

Trials signed_requests(const Server& arbiterd, TokenQuota& quota, Transport transport) {
  return Trials([&arbiterd, &quota, transport]() -> Result<Timing> {
    ARBITER_ASSIGN(const Traffic traffic, quota.signed_one_by_one(kSignedLoad.messages, transport));
    return transport == Transport::kStream ? arbiterd.connection.drive_stream(traffic, kSignedLoad)
                                           : arbiterd.connection.drive_calls(traffic, kSignedLoad);
  });
}

}  // namespace

Result<Report> measure_signed() {
  if (sodium_init() < 0) return error(ErrorCode::kUnavailable, "libsodium cannot start");
  CallerKeys keys;
  ARBITER_ASSIGN(const Server arbiterd, keys.start_arbiterd(TokenQuota::rules()));
  TokenQuota quota(&keys);

  Trials calls = signed_requests(arbiterd, quota, Transport::kCalls);
  Trials streamed = signed_requests(arbiterd, quota, Transport::kStream);
  Trials verifications([all = signed_messages()] { return verify_on_every_core(all); });
  ARBITER_TRY(Trials::interleave({&calls, &verifications, &streamed}, kSignedTrials));
  ARBITER_TRY(quota.audit(arbiterd));

  const auto figure = [&](std::string_view how, const Trials& ours) {
    return Figure{fmt::format("{} in flight, {}", kSignedLoad.in_flight, how), "/s",
                  ours.per_second(kSignedLoad.messages), verifications.per_second(kVerifications),
                  kSignedRateTarget};
  };
  return Report{
      "arbiterd", "libsodium", {figure("as calls", calls), figure("on a stream", streamed)}};
}

}  // namespace arbiter::bench
