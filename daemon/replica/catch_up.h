#pragma once

#include <deque>
#include <optional>
#include <set>

#include "daemon/replica/peer_table.h"
#include "daemon/replica/peers.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Asks one peer at a time for the certified rounds that we lack. What comes is not yet checked.
class CatchUp {
 public:
  CatchUp(const storage::Chain& chain, const PeerTable& table, Peers& peers)
      : chain_(chain), table_(table), peers_(peers) {}

  /// With a log to follow, it waits a little first, since the votes are probably on their way.
  void ask_if_behind(bool follows_log, Now now);
  void receive(const crypto::PublicKey& sender, Rounds reply);

  std::optional<ledger::CertifiedBatch> next();
  /// Drops the rest of a reply that was wrong.
  void reject();

  /// Peers are ahead, and each of them joined after the round that we need.
  bool is_stranded() const { return stranded_; }

 private:
  const storage::Chain& chain_;
  const PeerTable& table_;
  Peers& peers_;
  std::deque<ledger::CertifiedBatch> received_;
  std::set<crypto::PublicKey> asked_;
  crypto::PublicKey source_;
  bool awaiting_reply_ = false;
  bool fetched_ = false;
  int64_t asked_ms_ = kNever;
  uint64_t asked_after_id_ = 0;
  int64_t level_ms_ = 0;  ///< When we last gained a certificate, or had nobody ahead.
  uint64_t level_id_ = 0;
  bool stranded_ = false;
};

}  // namespace arbiter::daemon
