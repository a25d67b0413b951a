#pragma once

#include <map>
#include <set>

#include "tests/simulation/node.h"

namespace arbiter::simulation {

/// Sees every vote that leaves an honest node, whether or not it arrives. The liars are taken to
/// have voted for everything.
class VoteChecker {
 public:
  VoteChecker(World& world, const Scenario& scenario) : world_(world), scenario_(scenario) {}

  void see_message(const Node& sender, const std::string& bytes);
  /// One that peers or callers can now read.
  void see_certificate(const Node& holder, const ledger::SignedHeader& round);

  bool has_voted(const Node& node, const consensus::Ballot& ballot) const;
  /// The latest result for which a certificate exists, or could be made by the liars.
  const std::optional<consensus::Ballot>& last_certifiable() const { return last_certifiable_; }

 private:
  struct Poll {
    std::map<size_t, consensus::Ballot> by_node;
    std::optional<consensus::Ballot> certifiable;
  };

  void see_own_vote(const Node& voter, const consensus::Ballot& ballot);

  World& world_;
  const Scenario& scenario_;
  std::map<uint64_t, Poll> polls_;
  std::optional<consensus::Ballot> last_certifiable_;
};

}  // namespace arbiter::simulation
