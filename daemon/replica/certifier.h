#pragma once

#include <map>
#include <optional>
#include <vector>

#include "engine/consensus/tally.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Turns votes into the chain's certificates, and conflicting votes into evidence.
class Certifier {
 public:
  explicit Certifier(storage::Chain& chain) : chain_(chain) {}

  /// Passes over a vote that is not an arbiter's, is badly signed, or is far from our rounds.
  void hear(const consensus::SignedBallot& vote);
  /// For a vote that is known to be good.
  void add(const consensus::SignedBallot& vote);

  /// A certificate that has been checked, for the first uncertified round.
  void adopt(const consensus::Certificate& certificate);

  /// Certifies our rounds in order, as far as the votes reach.
  void certify();
  /// A certificate for another result than ours. After it nothing more is certified.
  const std::optional<consensus::Certificate>& conflict() const { return conflict_; }

  std::vector<consensus::Vote> votes_for(const ledger::Header& header) const;
  /// Votes against our results. Those who were sent the voter's other vote need them.
  std::vector<consensus::SignedBallot> take_dissent() { return std::exchange(dissent_, {}); }
  /// Against keys for which the ledger holds none yet.
  std::vector<consensus::Evidence> open_evidence();

 private:
  void settle(consensus::Certificate certificate);

  storage::Chain& chain_;
  consensus::Tally tally_;
  std::optional<consensus::Certificate> conflict_;
  std::vector<consensus::SignedBallot> dissent_;
  std::map<crypto::PublicKey, consensus::Evidence> evidence_;
};

}  // namespace arbiter::daemon
