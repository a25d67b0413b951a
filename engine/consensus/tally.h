#pragma once

#include <map>
#include <optional>
#include <vector>

#include "engine/consensus/arbiter_set.h"
#include "engine/consensus/evidence.h"

namespace arbiter::consensus {

struct Certificate {
  Ballot ballot;
  std::vector<Vote> votes;  ///< In key order.
};

/// The votes that have been heard, by round. It keeps two at most for a key and a round, so the
/// caller bounds its size by the rounds and keys that it lets in.
class Tally {
 public:
  struct Added {
    bool is_new = false;
    std::optional<Evidence> evidence;
  };

  bool holds(const SignedBallot& vote) const;
  /// The signature must have been checked.
  Added add(const SignedBallot& vote);

  /// The members' votes for this ballot, in key order.
  std::vector<Vote> votes_for(const Ballot& ballot, const ArbiterSet& arbiters) const;
  /// Those for the same round and any other ballot.
  std::vector<SignedBallot> dissent_from(const Ballot& ballot) const;
  /// For whichever ballot of the round has a quorum.
  std::optional<Certificate> certificate(uint64_t round_id, const ArbiterSet& arbiters) const;

  void forget_before(uint64_t round_id);

 private:
  std::map<uint64_t, std::multimap<crypto::PublicKey, SignedBallot>> rounds_;
};

}  // namespace arbiter::consensus
