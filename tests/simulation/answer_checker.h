#pragma once

#include "engine/ledger/verifier.h"
#include "tests/simulation/ledger_checker.h"

namespace arbiter::simulation {

/// Holds what an honest node tells a caller to its disk and to the true ledger, as it is said.
class AnswerChecker {
 public:
  AnswerChecker(World& world, const Scenario& scenario, LedgerChecker& ledger, VoteChecker& votes)
      : world_(world), ledger_(ledger), votes_(votes), verifier_(scenario.network.genesis) {}

  /// `request` is null when an entry was asked for by its index.
  void check(const Node& node, const ledger::Request* request, consensus::Finality asked,
             const daemon::Answer& answer);
  void check(const Node& node, const ledger::StateProof& proof);

 private:
  void check_receipt(const Node& node, const daemon::Answer& answer, const ledger::Entry& entry);

  World& world_;
  LedgerChecker& ledger_;
  VoteChecker& votes_;
  ledger::Verifier verifier_;
};

}  // namespace arbiter::simulation
