#pragma once

#include "engine/ledger/certified_batch.h"
#include "engine/ledger/handover.h"
#include "engine/ledger/round.h"
#include "engine/state/memory_state.h"
#include "engine/state/tree.h"

namespace arbiter::ledger {

/// Runs a ledger again from genesis, believing nothing: it checks every signature of a proposer,
/// a clock and a caller, every root, and every certificate. It holds the state in memory.
/// A fork's ledger starts at its first ancestor's genesis.
class Auditor {
 public:
  /// `network` must outlive the auditor.
  explicit Auditor(const Network& network);

  /// Gives the round's entries. An error names the round and what is wrong, and ends the audit.
  Result<std::vector<Entry>> add(const CertifiedBatch& next, const Onlooker& onlooker = {});

  const Header& head() const { return last_->header(); }
  const Round& last_round() const { return *last_; }
  const state::View& state() const { return state_; }
  size_t handovers() const { return handovers_; }

 private:
  struct NoPages final : state::PageSource {
    std::optional<std::string> load_page(std::string_view) const override { return std::nullopt; }
  };

  Status begin_fork(const Network& fork, const CertifiedBatch& claimed);

  const Network& network_;
  size_t handovers_ = 0;
  Succession succession_;
  state::MemoryState state_;
  NoPages pages_;
  state::Tree tree_{pages_};
  std::optional<Round> last_;
};

}  // namespace arbiter::ledger
