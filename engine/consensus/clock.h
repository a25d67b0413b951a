#pragma once

#include <optional>
#include <span>

#include "engine/consensus/arbiter_set.h"

namespace arbiter::consensus {

/// An arbiter's signed word that this time has come.
struct ClockReading {
  crypto::PublicKey public_key;
  int64_t time_ms = 0;
  crypto::Signature signature;

  bool operator==(const ClockReading&) const = default;
};

ClockReading read_clock(const crypto::SigningKey& key, const NetworkId& network_id,
                        int64_t time_ms);
bool is_signed(const ClockReading& reading, const NetworkId& network_id);

/// How many arbiters must have seen a time for it to count: f + 1, and with two or more arbiters
/// at least two.
size_t time_witnesses(const ArbiterSet& arbiters);

/// The latest time that enough arbiters have seen. Readings of others, and all but the first of
/// one arbiter, are passed over. Signatures are for the caller to check.
std::optional<int64_t> witnessed_time(const ArbiterSet& arbiters,
                                      std::span<const ClockReading> readings);

}  // namespace arbiter::consensus
