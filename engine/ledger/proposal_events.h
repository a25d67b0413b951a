#pragma once

#include <string>
#include <variant>

#include "engine/ledger/proposal_acts.h"

/// The acts of proposal_acts.h, read from their events.
namespace arbiter::ledger {

struct ProposeAct {
  Proposal proposal;
};

struct TextPartAct {
  TextId text;
  uint64_t number = 0;
  std::string part;
};

struct ParityAct {
  crypto::PublicKey arbiter;
  crypto::Hash digest;
  Finding finding;
};

struct MotionAct {
  crypto::PublicKey arbiter;
  crypto::Hash digest;
  Motion motion = Motion::kApprove;
  std::string reason;
};

using ProposalAct = std::variant<ProposeAct, TextPartAct, ParityAct, MotionAct>;

/// `approve`, `reject` or `withdraw`.
std::string_view name_of(Motion motion);

/// Holds it to the limits. Unless `network_id` is null it also checks the signature or audit path.
Result<ProposalAct> read_proposal_act(const Request& act, const NetworkId* network_id);

}  // namespace arbiter::ledger
