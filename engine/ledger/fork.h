#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/ledger/genesis.h"
#include "engine/ledger/handover.h"

/// Where a network that is a fork comes from. Its genesis holds this, and so all its ancestors.
namespace arbiter::ledger {

inline constexpr std::array<std::string_view, 5> kForkReasons = {
    "RULE_UPGRADE", "CONSENSUS_SPLIT", "PARTITION_RECOVERY", "EMERGENCY", "EXPERIMENTAL"};
inline constexpr size_t kMaxAncestors = 256;

struct Fork {
  std::string reason;
  RuleVersion rule_version;  ///< Of the fork's first rules.
  std::shared_ptr<const Genesis> parent;
  /// The last round that they share. Its `merkle_root` is the divergence event.
  SignedHeader round;
  std::vector<Handover> handovers;  ///< The parent's, before that round.

  /// SHA-256(parent_fork_id ‖ divergence_event ‖ rule_version_hash ‖ reason).
  ForkId id() const;
  /// What the network id covers. It has no votes, since each party may hold another quorum's.
  codec::Map statement() const;
};

Status check_fork_reason(std::string_view reason);
/// That it keeps what a fork cannot change.
Status check_inherits(const Genesis& genesis, const Genesis& parent);

/// The first network's genesis, each fork's that leads to this one, and this one last.
std::vector<const Genesis*> lineage_of(const Genesis& genesis);

/// The `ancestors` of a fork's genesis: each one's own fields, and its certificates.
codec::List ancestors_of(const Genesis& genesis);

/// Completes a genesis from its document's `fork` and `ancestors`, and checks every certificate
/// from the first genesis on.
Status read_ancestry(const codec::Value& document, Genesis& genesis);

}  // namespace arbiter::ledger
