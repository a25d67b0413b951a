#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "engine/kappa/decision.h"
#include "engine/ledger/proposals.h"
#include "engine/ledger/request.h"

/// The acts that take a proposal to its activation. All but a part are signed by an arbiter, for
/// one network and one proposal. None takes effect twice: a repeat is refused with kConflict.
/// The one effect of each is `["proposal.<verb>", id, the status after it]`, or `["text.part",
/// parts still missing]`.
namespace arbiter::ledger {

inline constexpr std::string_view kProposeTool = "arbiterd.propose";
inline constexpr std::string_view kTextPartTool = "arbiterd.text_part";
inline constexpr std::string_view kParityTool = "arbiterd.parity";
inline constexpr std::string_view kMotionTool = "arbiterd.motion";

/// An arbiter approves once, and may reject once, before or after. Its approval counts only beside
/// its own report that the proposal passes. The proposer may withdraw it until it is scheduled.
enum class Motion : uint8_t { kApprove, kReject, kWithdraw };

inline bool is_proposal_act(const Request& act) {
  return act.tool == kProposeTool || act.tool == kTextPartTool || act.tool == kParityTool ||
         act.tool == kMotionTool;
}

/// `proposal.proposer` must be the key's, and its texts NFC.
Request proposal_request(const crypto::SigningKey& key, const NetworkId& network_id,
                         const Proposal& proposal);
/// They follow the proposal, in any order. A part that the state holds is refused with kConflict.
std::vector<Request> text_part_requests(std::string_view text);
Request parity_request(const crypto::SigningKey& key, const NetworkId& network_id,
                       const crypto::Hash& digest, const Finding& report);
Request motion_request(const crypto::SigningKey& key, const NetworkId& network_id,
                       const crypto::Hash& digest, Motion motion, std::string_view reason = "");

/// Stands for a key that is held elsewhere. `sign` is called once.
struct ActSigner {
  crypto::PublicKey key;
  std::function<crypto::Signature(std::string_view message)> sign;
};

Request proposal_request(const ActSigner& signer, const NetworkId& network_id,
                         const Proposal& proposal);
Request motion_request(const ActSigner& signer, const NetworkId& network_id,
                       const crypto::Hash& digest, Motion motion, std::string_view reason = "");

/// The round in which an act runs.
struct ActPlace {
  uint64_t index = 0;
  uint64_t round_id = 0;
  int64_t epoch = 0;
};

// As `check_act` and `apply_act`.
Status check_proposal_act(const Request& act, const NetworkId& network_id);
Result<kappa::Decision> apply_proposal_act(const Request& act, const ActPlace& place,
                                           state::Overlay& state);

/// For when the arbiters change, so that no quorum is ever pieced together from two sets.
void drop_unscheduled_proposals(uint64_t round_id, state::Overlay& state);

}  // namespace arbiter::ledger
