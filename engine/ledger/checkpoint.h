#pragma once

#include <map>
#include <string>

#include "engine/ledger/handover.h"

namespace arbiter::ledger {

inline constexpr uint64_t kCheckpointFormat = 1;

/// A recent certified round that a verifier pins. Retired keys can sign a false past, so with a
/// checkpoint their receipts count only where a link shows that they lead to this round.
struct Checkpoint {
  SignedHeader round;
  std::vector<Handover> handovers;  ///< All before the round.
  /// By the size of an earlier ledger: its RFC 6962 consistency proof with the round's.
  std::map<uint64_t, std::vector<crypto::Hash>> links;
};

/// Fails for a round that changes the arbiters, whose checkpoint would not show them as retired.
Status check_pinnable(const Header& header);

std::string encode_checkpoint(const Checkpoint& checkpoint);
Result<Checkpoint> decode_checkpoint(std::string_view bytes);

}  // namespace arbiter::ledger
