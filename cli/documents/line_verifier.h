#pragma once

#include <cstddef>
#include <optional>

#include "cli/output/replies.h"
#include "engine/codec/value.h"
#include "engine/ledger/verifier.h"

namespace arbiter::cli {

inline constexpr size_t kMaxReceiptFileBytes = size_t{1} << 30;

/// Checks that a line of `--json` output says nothing but what its receipt or state proof proves.
class LineVerifier {
 public:
  explicit LineVerifier(ledger::Genesis genesis) : verifier_(std::move(genesis)) {}

  /// Before any line.
  Status pin(ledger::Checkpoint checkpoint) { return verifier_.pin(std::move(checkpoint)); }
  /// Of a receipt, gives the entry that it proves.
  Result<std::optional<LedgerEntry>> verify(const codec::Map& line);

  size_t receipts() const { return receipts_; }
  size_t state_proofs() const { return state_proofs_; }

 private:
  Result<LedgerEntry> verify_decision(const codec::Map& line);
  Status verify_query(const codec::Map& line);

  ledger::Verifier verifier_;
  size_t receipts_ = 0;
  size_t state_proofs_ = 0;
};

}  // namespace arbiter::cli
