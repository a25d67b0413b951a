#pragma once

#include <string>
#include <vector>

#include "engine/crypto/merkle_log.h"
#include "engine/ledger/execution.h"

namespace arbiter::ledger {

/// The end of a chain of rounds: all that the next one builds on, but for the state.
struct Head {
  Header header;
  crypto::LogFrontier frontier;

  /// Whether the frontier is that of the header's ledger.
  bool is_whole() const;
};

/// A round with its entries, from which their receipts are made. Immutable, so threads may share
/// it.
class Round {
 public:
  /// Round 0.
  static Round open(const Network& network, const crypto::Hash& state_root);
  /// The opening round of a fork, after the last round of its parent.
  static Round open(const Network& fork, const Head& parent, const crypto::Hash& state_root);
  /// The round after `parent`. `state_root` is that of the state after the execution's diff.
  static Round seal(const Network& network, const Head& parent, const Execution& execution,
                    const crypto::Hash& state_root);
  /// From stored parts. Fails with kCorrupt unless they make the header's ledger root.
  static Result<Round> restore(const Header& header, const crypto::LogFrontier& before,
                               std::vector<std::string> entries);

  const Header& header() const { return header_; }
  Head head() const { return {header_, segment_.after()}; }
  const crypto::LogFrontier& frontier_before() const { return before_; }

  /// Encoded.
  const std::vector<std::string>& entries() const { return entries_; }
  uint64_t first_index() const { return before_.size; }
  bool holds(uint64_t index) const { return index >= before_.size && index < header_.ledger_size; }

  // These take an index in the whole ledger, which the round must hold.
  const std::string& entry(uint64_t index) const { return entries_.at(index - before_.size); }
  /// A perfect subtree of the ledger whose last leaf is in this round.
  crypto::Hash subtree(unsigned level, uint64_t index) const {
    return segment_.subtree(level, index);
  }
  /// `encoded_rounds` is from `encode_receipt_rounds`.
  std::string receipt(uint64_t index, std::string_view encoded_rounds) const;

 private:
  Round(const Header& header, const crypto::LogFrontier& before, std::vector<std::string> entries);

  Header header_;
  crypto::LogFrontier before_;
  std::vector<std::string> entries_;
  crypto::LogSegment segment_;
};

}  // namespace arbiter::ledger
