#include "daemon/replica/signer.h"

namespace arbiter::daemon {

Signer::Signer(const storage::Chain& chain, const crypto::SigningKey& key,
               consensus::SigningMark mark, SaveMark save)
    : chain_(chain), key_(key), mark_(mark), saved_(mark), save_(std::move(save)) {
  ARBITER_INVARIANT(mark.round_id == 0 || mark.network_id == chain.network().network_id);
  look_for_mark();
  // A vote may be in a stored certificate and not yet under the mark, if a crash came between.
  if (holds_mark_) raise_mark_to_tip();
}

void Signer::look_for_mark() {
  const std::optional<ledger::Header> marked = chain_.header(mark_.round_id);
  if (mark_.round_id == 0 || (marked && marked->merkle_root() == mark_.merkle_root)) {
    holds_mark_ = true;
  } else if (chain_.certified().header.round_id >= mark_.round_id) {
    // What we signed has lost, or lies before our snapshot. No quorum can go on from a loser.
    mark_.floor = mark_.round_id;
    holds_mark_ = true;
  }
}

std::vector<consensus::SignedBallot> Signer::sign_new_rounds() {
  if (!holds_mark_) look_for_mark();
  const ledger::Header& tip = chain_.tip();
  std::vector<consensus::SignedBallot> votes;
  if (!holds_mark_ || tip.round_id == signed_id_) return votes;

  for (const ledger::Header& header : chain_.uncertified()) {
    if (header.round_id <= std::max(signed_id_, mark_.floor)) continue;
    if (!is_arbiter_of(header.round_id)) continue;
    const consensus::Ballot ballot = header.ballot();
    votes.push_back({ballot, cast_vote(key_, ballot)});
  }
  signed_id_ = tip.round_id;
  raise_mark_to_tip();
  return votes;
}

void Signer::raise_mark_to_tip() {
  const ledger::Header& tip = chain_.tip();
  if (is_arbiter_of(tip.round_id) && tip.round_id > mark_.round_id && !tip.is_opening()) {
    mark_ = {tip.network_id(), tip.round_id, tip.merkle_root(), mark_.floor};
  }
}

void Signer::save_mark() {
  if (mark_ == saved_) return;
  if (const Status saved = save_(mark_); !saved) throw storage::Failure(saved.error());
  saved_ = mark_;
}

}  // namespace arbiter::daemon
