#pragma once

#include "tests/simulation/clients.h"

namespace arbiter::simulation {

/// The people who run the honest nodes. They change the arbiters, and do what the status asks of
/// them: rejoin a node that has diverged or is stranded, and start a log where there is none to
/// use.
class Operators {
 public:
  Operators(World& world, const Scenario& scenario, Nodes& nodes, FakeLog& log,
            const VoteChecker& votes, LedgerChecker& ledger, Clients& clients);

  void advance();
  /// Asks some other node for a snapshot, which later replaces this one's folder.
  void rejoin(Node& node);
  /// Whether another honest node could give it back all that is certified, if only in a liar's
  /// hands. No protocol survives the loss of the last copy.
  bool can_spare_folder(const Node& node) const;

 private:
  struct Snapshot {
    Node* joiner = nullptr;
    std::vector<std::string> parts;
  };

  void approve_change();
  void cure_nodes();
  bool is_stranded(const Node& node) const;
  void install(const Snapshot& snapshot);
  void mend_log();

  World& world_;
  const Scenario& scenario_;
  Nodes& nodes_;
  FakeLog& log_;
  const VoteChecker& votes_;
  LedgerChecker& ledger_;
  Clients& clients_;
  int64_t change_ms_;
  std::vector<Snapshot> snapshots_;
  std::vector<int> looks_while_ill_;  ///< By node.
  int looks_at_useless_log_ = 0;
};

}  // namespace arbiter::simulation
