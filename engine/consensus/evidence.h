#pragma once

#include <array>

#include "engine/codec/value.h"
#include "engine/consensus/vote.h"
#include "engine/diagnostics/result.h"

namespace arbiter::consensus {

struct SignedBallot {
  Ballot ballot;
  Vote vote;

  bool operator==(const SignedBallot&) const = default;
};

/// Two votes by one key for different results of one round.
struct Evidence {
  std::array<SignedBallot, 2> votes;

  const crypto::PublicKey& offender() const { return votes[0].vote.public_key; }
  /// Needs nothing but the evidence itself.
  Status check() const;
};

/// As the event of a ledger entry.
codec::Map to_event(const Evidence& evidence);
Result<Evidence> evidence_from(const codec::Map& event);

}  // namespace arbiter::consensus
