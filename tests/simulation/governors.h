#pragma once

#include "engine/ledger/proposal_acts.h"
#include "tests/simulation/clients.h"

namespace arbiter::simulation {

/// The arbiters' part in changing the rules, in half of all runs. They propose sound and unsound
/// changes, examine and vote on what their own node shows them, and upgrade a node that has stopped
/// for want of an engine. Liars pass and approve everything.
class Governors {
 public:
  Governors(World& world, const Scenario& scenario, Nodes& nodes, Clients& clients, uint64_t seed)
      : world_(world), scenario_(scenario), nodes_(nodes), clients_(clients), random_(~seed) {}

  /// Before the nodes advance.
  void advance();

 private:
  void propose(Node& node);
  void attend(Node& node, const ledger::ProposalRecord& record);
  void lie(Node& node, const ledger::ProposalRecord& record);

  World& world_;
  const Scenario& scenario_;
  Nodes& nodes_;
  Clients& clients_;
  Random random_;
  bool takes_part_ = random_.percent(50);
};

}  // namespace arbiter::simulation
