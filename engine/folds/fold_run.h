#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/echolua/fold.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/round.h"

/// Folds over the ledger, and the proofs of what they come to.
namespace arbiter::folds {

using Failure = echolua::vm::Failure;

/// An entry whose `step` failed. Its texts are printable, and cut to a few KiB.
struct Skip {
  uint64_t index = 0;
  std::string message;
  std::string traceback;

  bool operator==(const Skip&) const = default;
};

/// How far a fold has come.
struct Tally {
  uint64_t entries = 0;  ///< And so the index of the next.
  uint64_t skipped = 0;
  std::optional<Skip> last_skip;

  bool operator==(const Tally&) const = default;
};

/// All that a fold needs to go on from.
struct Checkpoint {
  Tally tally;
  std::string state_json;

  bool operator==(const Checkpoint&) const = default;
};

/// A registered fold on its way through the ledger, from entry 0. For one thread at a time.
class FoldRun {
 public:
  /// From `init`, or from a checkpoint of the same fold.
  static Result<FoldRun, Failure> open(const ledger::Registration& fold, uint64_t hash_seed,
                                       const Checkpoint* from = nullptr);

  /// Takes the next entry, which `round` must hold. A step that fails is skipped. Only a want of
  /// memory, which another machine might not have, is a failure, and it ends the run.
  std::optional<Failure> step(const ledger::Round& round);

  const Tally& tally() const { return tally_; }
  Result<Checkpoint, Failure> checkpoint();
  uint64_t state_bytes() const { return fold_.state_bytes(); }
  /// Since it was opened.
  uint64_t fuel_used() const { return fold_.fuel_used(); }

 private:
  FoldRun(echolua::Fold fold, Tally tally) : fold_(std::move(fold)), tally_(std::move(tally)) {}

  echolua::Fold fold_;
  Tally tally_;
};

}  // namespace arbiter::folds
