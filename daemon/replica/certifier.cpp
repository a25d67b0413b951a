#include "daemon/replica/certifier.h"

#include "engine/ledger/acts.h"

namespace arbiter::daemon {
namespace {

// How far from the last certified round votes are kept.
constexpr uint64_t kRoundsBehind = 256;
constexpr uint64_t kRoundsAhead = 1024;

}  // namespace

void Certifier::hear(const consensus::SignedBallot& vote) {
  const uint64_t round_id = vote.ballot.round_id;
  const uint64_t certified_id = chain_.certified().header.round_id;
  const bool is_near =
      round_id <= certified_id + kRoundsAhead && round_id + kRoundsBehind > certified_id;
  if (is_near && vote.ballot.fork_id == chain_.network().fork_id &&
      chain_.succession().arbiters_of(round_id).contains(vote.vote.public_key) &&
      !tally_.holds(vote) && is_vote_for(vote.vote, vote.ballot)) {
    add(vote);
  }
}

void Certifier::add(const consensus::SignedBallot& vote) {
  const consensus::Tally::Added added = tally_.add(vote);
  if (added.evidence) evidence_.emplace(added.evidence->offender(), *added.evidence);
  if (!added.is_new || vote.ballot.round_id > chain_.certified().header.round_id) return;
  const std::optional<ledger::Header> ours = chain_.header(vote.ballot.round_id);
  if (ours && ours->ballot() != vote.ballot) dissent_.push_back(vote);
}

void Certifier::adopt(const consensus::Certificate& certificate) {
  for (const consensus::Vote& vote : certificate.votes) add({certificate.ballot, vote});
  settle(certificate);
}

void Certifier::settle(consensus::Certificate certificate) {
  if (certificate.ballot != chain_.uncertified().at(0).ballot()) {
    conflict_ = std::move(certificate);
    return;
  }
  for (const consensus::SignedBallot& vote : tally_.dissent_from(certificate.ballot))
    dissent_.push_back(vote);
  certificate.votes.resize(chain_.succession().arbiters_of(certificate.ballot.round_id).quorum());
  chain_.certify(std::move(certificate.votes));
}

void Certifier::certify() {
  while (!conflict_ && !chain_.uncertified().empty()) {
    const uint64_t round_id = chain_.uncertified().front().round_id;
    auto certificate = tally_.certificate(round_id, chain_.succession().arbiters_of(round_id));
    if (!certificate) break;
    settle(*std::move(certificate));
  }
  const uint64_t certified_id = chain_.certified().header.round_id;
  if (certified_id > kRoundsBehind) tally_.forget_before(certified_id - kRoundsBehind);
}

std::vector<consensus::Vote> Certifier::votes_for(const ledger::Header& header) const {
  return tally_.votes_for(header.ballot(), chain_.succession().arbiters_of(header.round_id));
}

std::vector<consensus::Evidence> Certifier::open_evidence() {
  std::erase_if(evidence_, [&](const auto& held) {
    return ledger::evidence_against(chain_.state(), held.first).has_value();
  });
  std::vector<consensus::Evidence> open;
  for (const auto& [offender, evidence] : evidence_) open.push_back(evidence);
  return open;
}

}  // namespace arbiter::daemon
