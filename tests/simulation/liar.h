#pragma once

#include "tests/simulation/node.h"

namespace arbiter::simulation {

/// Turns a node bad. Its replica runs on, so that it knows what is true; the liar changes what that
/// sends, and signs what it likes with the node's key.
class Liar {
 public:
  Liar(World& world, const Scenario& scenario, FakeNetwork& network, FakeLog& log, Node& node);

  void advance();
  /// Nothing more leaves it, so that the honest must do without its votes.
  void fall_silent() { is_silent_ = true; }

 private:
  void send(size_t to, const std::string& bytes);
  void hear(const FakeNetwork::Packet& packet);
  void post(size_t to, const daemon::Message& message);

  consensus::SignedBallot sign(const consensus::Ballot& ballot) const;
  consensus::Ballot twist(consensus::Ballot ballot);
  void spoil(daemon::Votes& message);
  void spoil(daemon::Heartbeat& beat);
  void spoil(daemon::Rounds& message);
  std::string bad_item();
  void propose_bad_batch();

  World& world_;
  Random& random_;
  const Scenario& scenario_;
  FakeNetwork& network_;
  FakeLog& log_;
  Node& node_;
  const crypto::SigningKey& key_;
  bool is_silent_ = false;

  // How often it tells each lie, in percent.
  uint64_t equivocates_;
  uint64_t joins_any_branch_;
  uint64_t withholds_;
  uint64_t spoils_rounds_;
  uint64_t spoils_heartbeats_;
  uint64_t garbles_;
  uint64_t proposes_;
  uint64_t favourite_heartbeat_lie_;
};

}  // namespace arbiter::simulation
