#include "engine/consensus/clock.h"

#include <algorithm>
#include <set>

namespace arbiter::consensus {
namespace {

std::string message_of(const NetworkId& network_id, int64_t time_ms) {
  return std::string("arbiterd/clock/v1")
      .append(network_id.view())
      .append(codec::to_big_endian(time_ms));
}

}  // namespace

ClockReading read_clock(const crypto::SigningKey& key, const NetworkId& network_id,
                        int64_t time_ms) {
  return {key.public_key(), time_ms, key.sign(message_of(network_id, time_ms))};
}

bool is_signed(const ClockReading& reading, const NetworkId& network_id) {
  return crypto::verify(reading.public_key, message_of(network_id, reading.time_ms),
                        reading.signature);
}

size_t time_witnesses(const ArbiterSet& arbiters) {
  const size_t count = arbiters.keys().size();
  return std::max(count - arbiters.quorum() + 1, std::min<size_t>(count, 2));
}

std::optional<int64_t> witnessed_time(const ArbiterSet& arbiters,
                                      std::span<const ClockReading> readings) {
  std::set<crypto::PublicKey> heard;
  std::vector<int64_t> times;
  for (const ClockReading& reading : readings) {
    if (arbiters.contains(reading.public_key) && heard.insert(reading.public_key).second) {
      times.push_back(reading.time_ms);
    }
  }
  const size_t witnesses = time_witnesses(arbiters);
  if (times.size() < witnesses) return std::nullopt;
  std::sort(times.begin(), times.end());
  return times[times.size() - witnesses];
}

}  // namespace arbiter::consensus
