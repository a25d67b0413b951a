#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/codec/cbor.h"
#include "engine/consensus/finality.h"
#include "engine/consensus/vote.h"
#include "engine/ledger/batch.h"
#include "engine/ledger/lists.h"

namespace arbiter::ledger {

/// All that a round commits to.
struct Header {
  ForkId fork_id;
  uint64_t round_id = 0;
  crypto::Hash parent_root;  ///< Zeros in round 0.
  int64_t time_ms = 0;
  uint64_t ledger_size = 0;  ///< The entries of this round and all before it.
  crypto::Hash ledger_root;
  crypto::Hash state_root;
  RuleVersion rule_version;
  crypto::Hash arbiter_set;
  crypto::Hash next_arbiter_set;
  LogCursor input;  ///< The batch that the round ran.
  /// Only in a fork. It keeps apart two forks that differ in what the fork id does not cover.
  std::optional<NetworkId> fork_network_id;

  NetworkId network_id() const { return fork_network_id.value_or(fork_id); }
  NetworkIds ids() const { return {fork_id, network_id()}; }
  /// Round 0, or a fork's first. It follows from the genesis, and has no batch, entries or votes.
  bool is_opening() const { return input.position == 0; }
  bool changes_arbiters() const { return next_arbiter_set != arbiter_set; }

  /// The RFC 6962 root over the fields. Takes 19 hashes.
  crypto::Hash merkle_root() const;
  consensus::Ballot ballot() const { return {fork_id, round_id, merkle_root(), rule_version}; }
  consensus::RoundStamp stamp() const { return {round_id, time_ms}; }
  bool operator==(const Header&) const = default;
};

/// A header with the votes that are known for it, in rising key order.
struct SignedHeader {
  Header header;
  std::vector<consensus::Vote> votes;

  bool operator==(const SignedHeader&) const = default;
};

void write_votes(codec::CborWriter& out, std::span<const consensus::Vote> votes);
std::vector<consensus::Vote> read_votes(codec::CborReader& in);

void write_signed_header(codec::CborWriter& out, const SignedHeader& round);
SignedHeader read_signed_header(codec::CborReader& in);

/// The name of a field in which they differ, causes before effects.
std::string_view first_differing_field(const Header& a, const Header& b);

}  // namespace arbiter::ledger
