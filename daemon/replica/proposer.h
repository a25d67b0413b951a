#pragma once

#include <optional>

#include "daemon/replica/admission_queue.h"
#include "daemon/replica/now.h"
#include "daemon/replica/sequencer.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Gets our batches into the ledger, each exactly once. One is on its way at a time, which keeps
/// them in order; a batch is whatever arrived meanwhile.
class Proposer {
 public:
  Proposer(const storage::Chain& chain, const crypto::SigningKey& key) : chain_(chain), key_(key) {}

  /// What is on its way, or waits to be signed again. Null when there is nothing.
  const Load* load() const { return load_ ? &*load_ : nullptr; }
  void begin(Load load) { load_ = std::move(load); }
  bool needs_signing() const { return load_ && record_.empty(); }
  void sign(std::span<const consensus::ClockReading> clocks);
  /// Sends it, or again if it has not come back in time.
  void send_if_due(Sequencer& log, Now now);

  bool is_ours(const ledger::LogRecord& record) const {
    return !record_.empty() && record.bytes == record_;
  }
  /// For each staged round. Gives the load, if its record `is_ours`.
  std::optional<Load> on_round(const crypto::PublicKey& proposer, bool was_ours);
  void give_up();

 private:
  const storage::Chain& chain_;
  const crypto::SigningKey& key_;
  std::optional<Load> load_;
  std::string record_;
  int64_t sent_ms_ = kNever;
};

}  // namespace arbiter::daemon
