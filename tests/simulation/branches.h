#pragma once

#include "tests/simulation/ledger_checker.h"

namespace arbiter::simulation {

/// The continuation of the certified ledger for which most honest arbiters can still vote.
struct Branch {
  Node* leader = nullptr;  ///< Votes, and holds all of it. Null when nobody does.
  std::vector<Node*> arbiters;
  bool has_quorum = false;
};

Branch strongest_branch(Nodes& nodes, const LedgerChecker& ledger);

/// The last round for which a running honest node has a certificate.
uint64_t last_certificate(Nodes& nodes);

}  // namespace arbiter::simulation
