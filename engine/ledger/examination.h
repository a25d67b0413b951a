#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/ledger/proposals.h"

/// How an arbiter comes to its report on a proposal. It is long work, for a thread that makes no
/// rounds, and gives the same report on every arbiter that has the engine versions.
namespace arbiter::ledger {

/// All that is needed of the state.
struct Dossier {
  Proposal proposal;
  Terms active;
  std::string active_rules;
  std::string active_corpus;  ///< Parity runs on this one, also when the proposal replaces it.
  std::string proposed_rules;
  std::string proposed_corpus;  ///< Empty unless it is a new one.
};

/// Whether this arbiter has yet to report on it, or has gained the engine version that it lacked.
bool owes_report(const Network& network, const ProposalRecord& record,
                 const crypto::PublicKey& arbiter);

/// For a proposal that is pending or scheduled in `state`.
Dossier gather(const state::View& state, const Proposal& proposal);

/// Leaves the proposed rules on the network's shelf, so that their activation compiles nothing.
/// Gives nothing once `is_cancelled`, which may be empty and is asked between cases, says so.
std::optional<Finding> examine(const Network& network, const Dossier& dossier,
                               const std::function<bool()>& is_cancelled = {});

}  // namespace arbiter::ledger
