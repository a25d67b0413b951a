#pragma once

#include <functional>
#include <vector>

#include "engine/consensus/evidence.h"
#include "engine/consensus/signing_mark.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Makes this arbiter's votes, and never two for one round. It signs only on a chain that holds all
/// that the key has signed before, or that a quorum has certified past that.
class Signer {
 public:
  /// Must return only once the mark is on disk.
  using SaveMark = std::function<Status(const consensus::SigningMark&)>;

  Signer(const storage::Chain& chain, const crypto::SigningKey& key, consensus::SigningMark mark,
         SaveMark save);

  /// The votes for the uncertified rounds that have none yet. They must stay in the process until
  /// those rounds are on disk and `save_mark` has returned.
  std::vector<consensus::SignedBallot> sign_new_rounds();
  /// Throws storage::Failure.
  void save_mark();

  /// The chain does not reach the mark, or has left the branch that it is on.
  bool abstains() const { return !holds_mark_; }
  const consensus::SigningMark& mark() const { return mark_; }
  /// For a round that is not certified.
  bool has_voted_for(uint64_t round_id) const {
    return round_id > mark_.floor && round_id <= signed_id_ && is_arbiter_of(round_id);
  }

 private:
  void look_for_mark();
  void raise_mark_to_tip();
  bool is_arbiter_of(uint64_t round_id) const {
    return chain_.succession().arbiters_of(round_id).contains(key_.public_key());
  }

  const storage::Chain& chain_;
  const crypto::SigningKey& key_;
  consensus::SigningMark mark_;
  consensus::SigningMark saved_;
  SaveMark save_;
  bool holds_mark_ = false;
  uint64_t signed_id_ = 0;
};

}  // namespace arbiter::daemon
