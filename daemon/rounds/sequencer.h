#pragma once

#include <cstdint>
#include <functional>

#include "engine/ledger/execution.h"

namespace arbiter::daemon {

struct Proposal {
  crypto::PublicKey proposer;
  uint64_t sequence = 0;  ///< Rises with each of the proposer's batches.
  ledger::Batch batch;
};

/// Puts the batches of all arbiters in one order. Every call, both ways, is on the round thread.
class Sequencer {
 public:
  using Delivery = std::function<void(Proposal)>;

  virtual ~Sequencer() = default;

  /// `deliver` gets each ordered proposal once.
  virtual void start(Delivery deliver) = 0;
  /// The proposal may be delivered before this returns.
  virtual void propose(Proposal proposal) = 0;
};

/// For a network of one, whose order is the order in which it proposes.
class EmbeddedSequencer final : public Sequencer {
 public:
  void start(Delivery deliver) override { deliver_ = std::move(deliver); }
  void propose(Proposal proposal) override { deliver_(std::move(proposal)); }

 private:
  Delivery deliver_;
};

}  // namespace arbiter::daemon
