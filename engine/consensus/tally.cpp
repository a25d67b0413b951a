#include "engine/consensus/tally.h"

#include <algorithm>

namespace arbiter::consensus {

bool Tally::holds(const SignedBallot& vote) const {
  const auto round = rounds_.find(vote.ballot.round_id);
  if (round == rounds_.end()) return false;
  const auto [first, end] = round->second.equal_range(vote.vote.public_key);
  return std::any_of(first, end,
                     [&](const auto& held) { return held.second.ballot == vote.ballot; });
}

Tally::Added Tally::add(const SignedBallot& vote) {
  auto& round = rounds_[vote.ballot.round_id];
  const crypto::PublicKey& key = vote.vote.public_key;
  if (holds(vote) || round.count(key) == 2) return {};
  Added added{.is_new = true};
  if (const auto earlier = round.find(key); earlier != round.end()) {
    added.evidence = Evidence{{earlier->second, vote}};
  }
  round.emplace(key, vote);
  return added;
}

std::vector<Vote> Tally::votes_for(const Ballot& ballot, const ArbiterSet& arbiters) const {
  std::vector<Vote> votes;
  const auto round = rounds_.find(ballot.round_id);
  if (round == rounds_.end()) return votes;
  for (const auto& [key, held] : round->second) {
    if (held.ballot == ballot && arbiters.contains(key)) votes.push_back(held.vote);
  }
  return votes;
}

std::vector<SignedBallot> Tally::dissent_from(const Ballot& ballot) const {
  std::vector<SignedBallot> dissent;
  const auto round = rounds_.find(ballot.round_id);
  if (round == rounds_.end()) return dissent;
  for (const auto& [key, held] : round->second) {
    if (held.ballot != ballot) dissent.push_back(held);
  }
  return dissent;
}

std::optional<Certificate> Tally::certificate(uint64_t round_id, const ArbiterSet& arbiters) const {
  const auto round = rounds_.find(round_id);
  if (round == rounds_.end() || round->second.size() < arbiters.quorum()) return std::nullopt;
  const Ballot* tried = nullptr;
  for (const auto& [key, held] : round->second) {
    if (tried != nullptr && *tried == held.ballot) continue;
    tried = &held.ballot;
    std::vector<Vote> votes = votes_for(held.ballot, arbiters);
    if (votes.size() >= arbiters.quorum()) return Certificate{held.ballot, std::move(votes)};
  }
  return std::nullopt;
}

void Tally::forget_before(uint64_t round_id) {
  rounds_.erase(rounds_.begin(), rounds_.lower_bound(round_id));
}

}  // namespace arbiter::consensus
