#include "cli/documents/round_lines.h"

#include <algorithm>
#include <tuple>

#include "cli/input/json_objects.h"
#include "cli/input/located_request.h"
#include "engine/codec/fields.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

using consensus::SignedBallot;

/// A round's other fields are not in what its arbiters sign.
codec::Value signed_part(const codec::Map& line) {
  codec::Map part;
  for (const auto* name : {"fork_id", "round_id", "merkle_root", "rule_version_hash", "votes"}) {
    if (const codec::Value* value = line.find(name)) part.set(name, *value);
  }
  return part;
}

Status add_votes(const codec::Map& line, const ForkId& fork_id, std::vector<SignedBallot>& votes) {
  const codec::Value part = signed_part(line);
  codec::FieldReader fields(part);
  const codec::List* listed = fields.list("votes");
  if (listed == nullptr)
    return invalid("there is no list of \"votes\"; print rounds with `arbiter round N --json`");
  fields.require("round_id");
  const consensus::Ballot ballot{
      fields.hex<ForkId>("fork_id"),
      static_cast<uint64_t>(fields.integer("round_id", 0, INT64_MAX).value_or(0)),
      fields.hex<crypto::Hash>("merkle_root"), fields.hex<RuleVersion>("rule_version_hash")};
  ARBITER_TRY(fields.finish());
  if (ballot.fork_id != fork_id) {
    return invalid("the round is of the network {}, not of {}", ballot.fork_id.hex(),
                   fork_id.hex());
  }
  for (size_t i = 0; i < listed->size(); ++i) {
    codec::FieldReader vote((*listed)[i], fmt::format("votes[{}]", i));
    votes.push_back(
        {ballot,
         {vote.hex<crypto::PublicKey>("public_key"), vote.hex<crypto::Signature>("signature")}});
    ARBITER_TRY(vote.finish());
  }
  return {};
}

}  // namespace

Result<std::vector<SignedBallot>> read_votes(const std::string& path, const ForkId& fork_id) {
  ARBITER_ASSIGN(const std::string text, host::read_text_file(path, kMaxRoundFileBytes));
  std::vector<SignedBallot> votes;
  const Status read =
      input::read_json_objects(text, [&](const codec::Map& object, size_t line) -> Status {
        const Status added = add_votes(object, fork_id, votes);
        if (!added) return input::at_line(added.error(), line);
        return {};
      });
  if (!read) return read.error().at(host::display_name(path));
  if (votes.empty()) return invalid("{}: there are no votes", host::display_name(path));
  return votes;
}

std::vector<consensus::Evidence> find_evidence(std::vector<SignedBallot> votes) {
  std::erase_if(
      votes, [](const SignedBallot& one) { return !consensus::is_vote_for(one.vote, one.ballot); });
  const auto place = [](const SignedBallot& one) {
    return std::tie(one.vote.public_key, one.ballot.round_id);
  };
  std::stable_sort(votes.begin(), votes.end(),
                   [&](const auto& a, const auto& b) { return place(a) < place(b); });
  std::vector<consensus::Evidence> found;
  for (size_t i = 1; i < votes.size(); ++i) {
    if (place(votes[i - 1]) != place(votes[i]) || votes[i - 1].ballot == votes[i].ballot) continue;
    if (!found.empty() && found.back().offender() == votes[i].vote.public_key) continue;
    found.push_back({{votes[i - 1], votes[i]}});
  }
  return found;
}

}  // namespace arbiter::cli
