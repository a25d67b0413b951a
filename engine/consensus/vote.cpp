#include "engine/consensus/vote.h"

namespace arbiter::consensus {

std::string Ballot::message() const {
  std::string bytes = "arbiterd/vote/v1";
  bytes.append(fork_id.view()).append(codec::to_big_endian(round_id));
  return bytes.append(merkle_root.view()).append(rule_version.view());
}

Vote cast_vote(const crypto::SigningKey& key, const Ballot& ballot) {
  return {key.public_key(), key.sign(ballot.message())};
}

bool is_vote_for(const Vote& vote, const Ballot& ballot) {
  return crypto::verify(vote.public_key, ballot.message(), vote.signature);
}

}  // namespace arbiter::consensus
