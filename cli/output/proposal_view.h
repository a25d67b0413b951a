#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/proposals.h"
#include "engine/ledger/roster.h"

namespace arbiter::cli {

/// What an arbiter has said of a proposal. Each text is empty until it has said that.
struct BallotView {
  ledger::Arbiter arbiter;
  std::string stance;
  std::string reason;
  std::string verdict;
  std::string summary;
};

/// A proposal as a daemon describes it.
struct ProposalView {
  uint64_t id = 0;
  uint64_t index = 0;
  ledger::Proposal proposal;
  std::string proposer_name;
  ledger::Terms base_terms;
  ledger::ProposalStatus status = ledger::ProposalStatus::kUploading;
  std::string cause;
  uint64_t closed_round = 0;
  uint32_t quorum = 0;
  std::vector<BallotView> ballots;  ///< By name.
  std::optional<ledger::Finding> finding;

  bool is_open() const { return status <= ledger::ProposalStatus::kScheduled; }
  /// It has ended without activating.
  bool is_lost() const { return !is_open() && status != ledger::ProposalStatus::kActivated; }
};

}  // namespace arbiter::cli
