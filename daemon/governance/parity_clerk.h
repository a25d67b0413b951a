#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <string>

#include "daemon/rounds/round_loop.h"
#include "engine/ledger/proposals.h"

namespace arbiter::daemon {

/// An arbiter's part in proposals, on a thread of its own: it runs parity on each, and hands in its
/// signed finding. It also compiles their rules, so that no round has to, and logs how they end.
/// What is left to do follows from the state, so a restart loses nothing.
class ParityClerk {
 public:
  /// All must outlive this, and `rounds` must have started.
  ParityClerk(const storage::History& history, RoundLoop& rounds, const crypto::SigningKey& key);

  /// Abandons its work, and ends the thread.
  void stop();

 private:
  struct Case {
    std::optional<ledger::Finding> finding;
    bool is_compiled = false;
  };

  void tick();
  void attend_to_proposals();
  void log_endings(const std::vector<ledger::ProposalRecord>& open);
  Status report_on(const ledger::ProposalRecord& record, Case& work);
  void compile(const ledger::ProposalRecord& record);
  bool is_open(uint64_t proposal_id) const;

  const storage::History& history_;
  RoundLoop& rounds_;
  const crypto::SigningKey key_;
  std::atomic<bool> is_stopping_ = false;

  std::map<uint64_t, Case> cases_;
  /// The revision of the proposals for which nothing is left to do.
  std::optional<uint64_t> finished_revision_;
  int64_t retry_ms_ = 0;
  std::string last_warning_;

  Worker thread_{1};
};

}  // namespace arbiter::daemon
