#include "engine/consensus/arbiter_set.h"

#include <algorithm>

#include "engine/crypto/merkle_log.h"

namespace arbiter::consensus {

ArbiterSet::ArbiterSet(std::vector<crypto::PublicKey> keys) : keys_(std::move(keys)) {
  std::sort(keys_.begin(), keys_.end());
  ARBITER_INVARIANT(std::adjacent_find(keys_.begin(), keys_.end()) == keys_.end());
  std::vector<crypto::Hash> leaves;
  for (const crypto::PublicKey& key : keys_) leaves.push_back(crypto::hash_leaf(key.view()));
  hash_ = crypto::log_root(leaves);
}

size_t ArbiterSet::quorum() const {
  return 2 * keys_.size() / 3 + 1;
}

bool ArbiterSet::contains(const crypto::PublicKey& key) const {
  return std::binary_search(keys_.begin(), keys_.end(), key);
}

Status ArbiterSet::check_certificate(const Ballot& ballot, std::span<const Vote> votes) const {
  if (votes.size() < quorum()) {
    return invalid("it has {} votes, and a quorum is {}", votes.size(), quorum());
  }
  for (size_t i = 0; i < votes.size(); ++i) {
    const crypto::PublicKey& key = votes[i].public_key;
    if (i > 0 && votes[i - 1].public_key >= key) {
      return invalid("its votes are repeated or out of order");
    }
    if (!contains(key)) return invalid("{} is not an arbiter", key.hex());
    if (!is_vote_for(votes[i], ballot)) return invalid("the signature of {} is wrong", key.hex());
  }
  return {};
}

}  // namespace arbiter::consensus
