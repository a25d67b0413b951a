#include "engine/consensus/evidence.h"

#include "engine/codec/fields.h"

namespace arbiter::consensus {
namespace {

Result<SignedBallot> read_vote(const codec::Value& value, std::string path) {
  codec::FieldReader fields(value, std::move(path));
  fields.require("round_id");
  const SignedBallot read{
      {fields.hex<ForkId>("fork_id"),
       static_cast<uint64_t>(fields.integer("round_id", 0, INT64_MAX).value_or(0)),
       fields.hex<crypto::Hash>("merkle_root"), fields.hex<RuleVersion>("rule_version_hash")},
      {fields.hex<crypto::PublicKey>("public_key"), fields.hex<crypto::Signature>("signature")}};
  ARBITER_TRY(fields.finish());
  return read;
}

}  // namespace

Status Evidence::check() const {
  const auto& [first, second] = votes;
  if (first.vote.public_key != second.vote.public_key) return invalid("the votes are by two keys");
  if (first.ballot.fork_id != second.ballot.fork_id)
    return invalid("the votes are of two networks");
  if (first.ballot.round_id != second.ballot.round_id)
    return invalid("the votes are of two rounds");
  if (first.ballot == second.ballot) return invalid("the votes agree");
  for (const SignedBallot& one : votes) {
    if (!is_vote_for(one.vote, one.ballot)) {
      return invalid("the signature on {} is wrong", one.ballot.merkle_root.hex());
    }
  }
  return {};
}

codec::Map to_event(const Evidence& evidence) {
  codec::List votes;
  for (const auto& [ballot, vote] : evidence.votes) {
    votes.emplace_back(codec::Map{{"fork_id", ballot.fork_id.hex()},
                                  {"round_id", ballot.round_id},
                                  {"merkle_root", ballot.merkle_root.hex()},
                                  {"rule_version_hash", ballot.rule_version.hex()},
                                  {"public_key", vote.public_key.hex()},
                                  {"signature", vote.signature.hex()}});
  }
  return {{"votes", std::move(votes)}};
}

Result<Evidence> evidence_from(const codec::Map& event) {
  const codec::Value document(event);
  codec::FieldReader fields(document, "event");
  const codec::List* votes = fields.list("votes");
  if (votes == nullptr || votes->size() != 2) fields.fail("votes", "expected two votes");
  ARBITER_TRY(fields.finish());
  Evidence evidence;
  ARBITER_ASSIGN(evidence.votes[0], read_vote(votes->front(), "event.votes[0]"));
  ARBITER_ASSIGN(evidence.votes[1], read_vote(votes->back(), "event.votes[1]"));
  return evidence;
}

}  // namespace arbiter::consensus
