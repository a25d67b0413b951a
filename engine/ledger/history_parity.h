#pragma once

#include <cstdint>
#include <memory>

#include "engine/ledger/auditor.h"
#include "engine/ledger/parity.h"

namespace arbiter::ledger {

/// The entries with `from <= index < to` and `since_ms <= time < until_ms`.
struct EntryRange {
  uint64_t from = 0;
  uint64_t to = UINT64_MAX;
  int64_t since_ms = 0;
  int64_t until_ms = INT64_MAX;
};

/// Parity on what a network has decided. It audits the ledger from its start, so each request in
/// the range meets the very state, time and mode that it met then. Cases are numbered as entries.
class HistoryParity {
 public:
  /// Without `before`, the old version is whichever was active. `auditor` must outlive this.
  HistoryParity(Auditor& auditor, std::shared_ptr<const kappa::Ruleset> before,
                std::shared_ptr<const kappa::Ruleset> after, Scope scope, const EntryRange& range)
      : auditor_(auditor),
        before_(std::move(before)),
        after_(std::move(after)),
        range_(range),
        parity_(std::move(scope)) {}

  /// Fails as the audit does.
  Status add(const CertifiedBatch& round);
  /// No later round has an entry in the range.
  bool is_past_range() const;

  const Parity& parity() const { return parity_; }

 private:
  Auditor& auditor_;
  std::shared_ptr<const kappa::Ruleset> before_;
  std::shared_ptr<const kappa::Ruleset> after_;
  EntryRange range_;
  Parity parity_;
};

}  // namespace arbiter::ledger
