#include "tests/simulation/vote_checker.h"

namespace arbiter::simulation {

void VoteChecker::see_message(const Node& sender, const std::string& bytes) {
  const Result<daemon::Message> message = daemon::decode_message(bytes);
  if (!message || bytes.size() > daemon::kMaxPeerMessageBytes)
    return world_.fail("protocol", "node {} sent what no peer can read", sender.number());
  if (const auto* votes = std::get_if<daemon::Votes>(&*message)) {
    for (const consensus::SignedBallot& one : votes->votes) {
      if (one.vote.public_key == sender.key()) see_own_vote(sender, one.ballot);
    }
  } else if (const auto* rounds = std::get_if<daemon::Rounds>(&*message)) {
    if (!rounds->rounds.empty()) world_.count("rounds fetched from a peer");
    for (const ledger::CertifiedBatch& one : rounds->rounds) see_certificate(sender, one.round);
  } else if (const auto* account = std::get_if<ledger::RoundAccount>(&*message)) {
    see_certificate(sender, account->round);
  }
}

void VoteChecker::see_certificate(const Node& holder, const ledger::SignedHeader& round) {
  for (const consensus::Vote& vote : round.votes) {
    if (vote.public_key == holder.key()) see_own_vote(holder, round.header.ballot());
  }
}

bool VoteChecker::has_voted(const Node& node, const consensus::Ballot& ballot) const {
  const auto poll = polls_.find(ballot.round_id);
  if (poll == polls_.end()) return false;
  const auto vote = poll->second.by_node.find(node.number());
  return vote != poll->second.by_node.end() && vote->second == ballot;
}

void VoteChecker::see_own_vote(const Node& voter, const consensus::Ballot& ballot) {
  if (has_voted(voter, ballot)) return;
  const uint64_t round_id = ballot.round_id;
  world_.count("honest vote");
  world_.trace("node {} votes for {:.8} in round {}", voter.number(), ballot.merkle_root.hex(),
               round_id);
  Poll& poll = polls_[round_id];
  if (!poll.by_node.emplace(voter.number(), ballot).second) {
    return world_.fail("double-signature", "node {} signed two results for round {}",
                       voter.number(), round_id);
  }
  const std::optional<ledger::SignedHeader> durable = voter.durable_round(round_id);
  if (!durable || durable->header.ballot() != ballot || voter.disk.mark().round_id < round_id) {
    return world_.fail("vote-before-write",
                       "node {}'s vote left before round {} and its mark were on disk",
                       voter.number(), round_id);
  }

  // The quorum is the one that a verifier would accept.
  const consensus::ArbiterSet& arbiters = voter.chain().succession().arbiters_of(round_id);
  size_t possible = 0;
  for (const crypto::PublicKey& key : arbiters.keys()) {
    const auto vote = poll.by_node.find(node_of(key));
    const bool has_vote = vote != poll.by_node.end();
    if (scenario_.is_liar(key) || (has_vote && vote->second == ballot)) ++possible;
    if (has_vote && vote->second != ballot) world_.count("honest votes split");
  }
  if (possible < arbiters.quorum()) return;
  if (poll.certifiable.value_or(ballot) != ballot) {
    world_.fail("two-certificates", "round {} has a quorum for {:.8} and for {:.8}", round_id,
                poll.certifiable->merkle_root.hex(), ballot.merkle_root.hex());
  }
  poll.certifiable = ballot;
  if (!last_certifiable_ || round_id > last_certifiable_->round_id) last_certifiable_ = ballot;
}

}  // namespace arbiter::simulation
