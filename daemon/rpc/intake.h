#pragma once

#include "arbiter/v1/arbiter.pb.h"
#include "daemon/fairness/fairness.h"
#include "daemon/replica/submission.h"
#include "engine/ledger/network.h"

namespace arbiter::daemon {

/// An item for the queue, and what it counts as against limits.
struct Asked {
  Submission::Item item;
  Demand demand;
};

/// For a request that needs no check.
Asked asked_for(const ledger::Request& request);

/// Checks what a client sends before it is queued, so that no batch of ours is junk.
class Intake {
 public:
  /// `network` must outlive this.
  Intake(const ledger::Network& network, bool has_shared_log)
      : network_(network), has_shared_log_(has_shared_log) {}

  Result<Asked> item_of(const ledger::Request& request) const;
  Result<Asked> item_of(const v1::Request& message) const;
  Result<Asked> item_of(const v1::Envelope& message) const;

  /// On the steady clock, for work that may take this long; 0 is the default.
  int64_t deadline_after(int64_t timeout_ms) const;

 private:
  const ledger::Network& network_;
  bool has_shared_log_;
};

}  // namespace arbiter::daemon
