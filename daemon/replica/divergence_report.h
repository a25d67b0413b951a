#pragma once

#include <functional>
#include <string>

#include "daemon/replica/now.h"
#include "daemon/replica/peers.h"
#include "engine/consensus/tally.h"
#include "engine/ledger/divergence.h"
#include "storage/history.h"

namespace arbiter::daemon {

struct DivergenceStatus {
  ledger::Difference difference;
  std::string bundle;  ///< Where it was saved; empty until then.
};

/// Works out how our round differs from a certificate, by asking those who signed it.
class DivergenceReport {
 public:
  /// Gives where it was saved.
  using SaveBundle =
      std::function<Result<std::string>(uint64_t round_id, const std::string& bytes)>;

  /// Our round must be published, and nothing may be staged after this.
  DivergenceReport(const storage::History& history, Peers& peers, SaveBundle save,
                   consensus::Certificate certificate);

  void ask_if_due(Now now);
  /// True when this account has made the report.
  bool receive(ledger::RoundAccount theirs);

  const DivergenceStatus& status() const { return status_; }

 private:
  std::vector<state::Item> reads_before(const ledger::Header& parent,
                                        const ledger::LogRecord& record) const;

  const storage::History& history_;
  Peers& peers_;
  SaveBundle save_;
  consensus::Certificate certificate_;
  DivergenceStatus status_;
  size_t asks_ = 0;
  int64_t asked_ms_ = kNever;
  bool explained_ = false;
};

}  // namespace arbiter::daemon
