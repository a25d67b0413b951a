#pragma once

#include <string_view>

#include "engine/consensus/evidence.h"
#include "engine/kappa/decision.h"
#include "engine/ledger/request.h"
#include "engine/ledger/roster.h"
#include "engine/state/overlay.h"

/// What arbiters do, as against what callers ask. An act is a request with a reserved tool, no
/// caller and no id, whose event proves itself. So anyone may hand it in, unsigned, in any network.
/// κ does not see it, and one that is wrong gets a refusal and no entry.
namespace arbiter::ledger {

inline constexpr std::string_view kActPrefix = "arbiterd.";
inline constexpr std::string_view kApprovalTool = "arbiterd.approve_arbiters";
inline constexpr std::string_view kEvidenceTool = "arbiterd.evidence";
/// No act, and no request either: the entry that a round writes when a trigger fires.
inline constexpr std::string_view kFiringTool = "arbiterd.trigger";
/// Nor is this: the first entry of the round in which a proposal activates.
inline constexpr std::string_view kActivationTool = "arbiterd.activation";

/// Taken from the offender's `arbitration` score, once for each key.
inline constexpr int64_t kEquivocationPenaltyBps = 8000;

inline bool is_act(const Request& request) {
  return request.tool.starts_with(kActPrefix);
}

/// One arbiter's word that the roster of `generation` should become `arbiters`, in any order. It
/// replaces that arbiter's approval with a lower `time_ms`. When a quorum's approvals agree, the
/// next round has the new roster. The outcome's effects are `["arbiters.approve", approvals,
/// quorum]`, and then `["arbiters.change", new generation]` if that happened.
Request approval_request(const crypto::SigningKey& key, const NetworkId& network_id,
                         uint64_t generation, std::vector<Arbiter> arbiters, int64_t time_ms);

Request evidence_request(const consensus::Evidence& evidence);

struct StandingApproval {
  crypto::PublicKey approver;
  int64_t time_ms = 0;
  std::vector<Arbiter> arbiters;  ///< In key order.
};

std::vector<StandingApproval> read_approvals(const state::View& state);

/// The index of the entry that holds evidence against this key.
std::optional<uint64_t> evidence_against(const state::View& state, const crypto::PublicKey& key);

/// Checks the signatures in an act, which takes no state.
Status check_act(const Request& act, const NetworkIds& ids);

/// Applies an act that has passed `check_act`, as entry `index`; or fails and changes nothing.
Result<kappa::Decision> apply_act(const Request& act, uint64_t index, uint64_t round_id,
                                  const kappa::Context& context, state::Overlay& state);

}  // namespace arbiter::ledger
