#include "engine/ledger/header.h"

#include <array>

#include "engine/crypto/merkle_log.h"

namespace arbiter::ledger {

using crypto::Hash;

/// A fork's has one more.
constexpr size_t kHeaderItems = 12;

Hash Header::merkle_root() const {
  using codec::to_big_endian;
  using crypto::hash_leaf;
  std::string names(fork_id.view());
  if (fork_network_id) names.append(fork_network_id->view());
  const std::array leaves = {hash_leaf(names),
                             hash_leaf(to_big_endian(round_id)),
                             hash_leaf(parent_root.view()),
                             hash_leaf(to_big_endian(time_ms)),
                             hash_leaf(to_big_endian(ledger_size).append(ledger_root.view())),
                             hash_leaf(state_root.view()),
                             hash_leaf(rule_version.view()),
                             hash_leaf(arbiter_set.view()),
                             hash_leaf(next_arbiter_set.view()),
                             hash_leaf(to_big_endian(input.position).append(input.hash.view()))};
  return crypto::log_root(leaves);
}

void write_votes(codec::CborWriter& out, std::span<const consensus::Vote> votes) {
  out.array(votes.size());
  for (const consensus::Vote& vote : votes)
    out.array(2).bytes(vote.public_key.view()).bytes(vote.signature.view());
}

std::vector<consensus::Vote> read_votes(codec::CborReader& in) {
  std::vector<consensus::Vote> votes;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    votes.push_back({in.fixed<crypto::PublicKey>(), in.fixed<crypto::Signature>()});
  }
  return votes;
}

void write_signed_header(codec::CborWriter& out, const SignedHeader& round) {
  const Header& header = round.header;
  out.array(2).array(header.fork_network_id ? kHeaderItems + 1 : kHeaderItems);
  out.bytes(header.fork_id.view()).unsigned_integer(header.round_id);
  out.bytes(header.parent_root.view()).integer(header.time_ms);
  out.unsigned_integer(header.ledger_size).bytes(header.ledger_root.view());
  out.bytes(header.state_root.view()).bytes(header.rule_version.view());
  out.bytes(header.arbiter_set.view()).bytes(header.next_arbiter_set.view());
  out.unsigned_integer(header.input.position).bytes(header.input.hash.view());
  if (header.fork_network_id) out.bytes(header.fork_network_id->view());
  write_votes(out, round.votes);
}

SignedHeader read_signed_header(codec::CborReader& in) {
  in.array_of(2);
  const size_t items = in.array();
  if (items != kHeaderItems && items != kHeaderItems + 1) in.fail("a header has 12 or 13 items");
  SignedHeader round{{in.fixed<ForkId>(),
                      in.unsigned_integer(),
                      in.fixed<Hash>(),
                      in.integer(),
                      in.unsigned_integer(),
                      in.fixed<Hash>(),
                      in.fixed<Hash>(),
                      in.fixed<RuleVersion>(),
                      in.fixed<Hash>(),
                      in.fixed<Hash>(),
                      {in.unsigned_integer(), in.fixed<Hash>()}}};
  if (items > kHeaderItems) round.header.fork_network_id = in.fixed<NetworkId>();
  if (round.header.time_ms < 0) in.fail("the round's time is negative");
  round.votes = read_votes(in);
  return round;
}

std::string_view first_differing_field(const Header& a, const Header& b) {
  if (a.fork_id != b.fork_id) return "fork_id";
  if (a.fork_network_id != b.fork_network_id) return "network_id";
  if (a.round_id != b.round_id) return "round_id";
  if (a.parent_root != b.parent_root) return "parent_root";
  if (a.input != b.input) return "batch";
  if (a.rule_version != b.rule_version) return "rule_version_hash";
  if (a.time_ms != b.time_ms) return "time_ms";
  if (a.ledger_size != b.ledger_size || a.ledger_root != b.ledger_root) return "ledger_root";
  return a.state_root != b.state_root ? "state_root" : "arbiters";
}

}  // namespace arbiter::ledger
