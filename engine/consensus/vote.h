#pragma once

#include <cstdint>
#include <string>

#include "engine/crypto/ed25519.h"
#include "engine/crypto/identifiers.h"
#include "engine/crypto/sha256.h"

namespace arbiter::consensus {

/// What an arbiter says of a round.
struct Ballot {
  ForkId fork_id;
  uint64_t round_id = 0;
  crypto::Hash merkle_root;
  RuleVersion rule_version;

  /// The 120 bytes that are signed.
  std::string message() const;
  bool operator==(const Ballot&) const = default;
};

struct Vote {
  crypto::PublicKey public_key;
  crypto::Signature signature;

  bool operator==(const Vote&) const = default;
};

Vote cast_vote(const crypto::SigningKey& key, const Ballot& ballot);
bool is_vote_for(const Vote& vote, const Ballot& ballot);

}  // namespace arbiter::consensus
