#pragma once

#include <optional>
#include <string>

#include "engine/folds/fold_run.h"
#include "engine/ledger/fold_verdict.h"

/// Making a proof, and the one verifier: `screen`, then run the fold, then `judge`.
namespace arbiter::folds {

/// `blake3:<hex>`.
std::string state_root_of(std::string_view state_json);

/// The ledger at a window's last entry.
struct WindowEnd {
  crypto::Hash ledger_root;
  RuleVersion rule_version;

  /// The round must hold the entry.
  static WindowEnd of(const ledger::Round& round, uint64_t index);
};

/// A fold before a window's first entry.
struct WindowStart {
  uint64_t index = 0;
  uint64_t skipped = 0;
  std::string state_root;

  static WindowStart of(const Checkpoint& checkpoint) {
    return {checkpoint.tally.entries, checkpoint.tally.skipped,
            state_root_of(checkpoint.state_json)};
  }
};

/// What running a fold over a window gives.
struct Folded {
  WindowStart start;
  Checkpoint end;
};

/// With no signature yet.
ledger::FoldProof make_proof(const ledger::Registration& fold, const WindowEnd& window,
                             const Folded& folded);

/// What a verifier's ledger holds of the things that a proof names.
struct Grounds {
  std::optional<ledger::Registration> fold;
  std::optional<WindowEnd> window;  ///< Nothing unless it holds every entry up to there.
  /// It reaches to where the proof was submitted, so a fold that it lacks did not exist.
  bool is_complete = false;
};

/// The verdict, if it takes no run of the fold. Otherwise `grounds` has a fold and a window.
std::optional<ledger::Verdict> screen(const ledger::FoldProof& proof, const Grounds& grounds);

/// For a proof that has passed `screen`. `truth` is the verifier's own proof of the same window.
/// A verified one is given without its pages.
ledger::Verdict judge(const ledger::FoldProof& proof, const ledger::FoldProof& truth,
                      const NetworkId& network_id);

ledger::Verdict window_not_held();
/// For a fold that could not be run to the window's end.
ledger::Verdict verdict_after(const Failure& failure);

}  // namespace arbiter::folds
