#pragma once

#include <optional>

#include "storage/chain.h"

namespace arbiter::daemon {

/// Says when this arbiter should make an empty round so that a trigger fires or a proposal
/// activates. The arbiters take turns, each a little after the last, so one round is usually all
/// that it takes, whoever is down.
class TriggerAlarm {
 public:
  /// `chain` must outlive this.
  TriggerAlarm(const storage::Chain& chain, const crypto::PublicKey& key)
      : chain_(chain), key_(key) {}

  bool is_ringing(int64_t time_ms);

 private:
  const storage::Chain& chain_;
  crypto::PublicKey key_;
  std::optional<uint64_t> round_id_;  ///< The round after which `due_ms_` was read.
  std::optional<int64_t> due_ms_;
};

}  // namespace arbiter::daemon
