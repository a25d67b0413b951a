#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/crypto/merkle_log.h"
#include "engine/ledger/fold_verdict.h"
#include "engine/ledger/request.h"

namespace arbiter::folds {

/// All that `state.fold` can read of a state, as the pages of `kappa::FoldPageWriter`.
/// `state_json` must be canonical JSON.
std::vector<std::string> pages_of(std::string_view state_json);

/// Those pages in the pieces that carry them through the ledger. Immutable.
class ResultPieces {
 public:
  explicit ResultPieces(std::string_view state_json) : ResultPieces(pages_of(state_json)) {}

  /// `verified`, with the root over these pieces.
  ledger::Verdict verdict() const { return {.pages = pages_, .pieces_root = tree_.root()}; }
  uint64_t count() const { return pieces_.size(); }
  ledger::Request act(uint64_t proof_id, uint64_t number) const;

 private:
  explicit ResultPieces(const std::vector<std::string>& pages);

  uint64_t pages_;
  std::vector<std::string> pieces_;
  crypto::LogSegment tree_;
};

}  // namespace arbiter::folds
