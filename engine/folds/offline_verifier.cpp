#include "engine/folds/offline_verifier.h"

#include "engine/folds/proving.h"
#include "engine/ledger/auditor.h"
#include "engine/ledger/fold_records.h"

namespace arbiter::folds {
namespace {

using ledger::FoldProof;

Result<Grounds> find_grounds(const FoldProof& proof, const ledger::Network& network,
                             const ReadRounds& read) {
  Grounds grounds;
  ledger::Auditor auditor(network);
  ARBITER_TRY(read([&](const ledger::CertifiedBatch& next) -> Status {
    if (grounds.fold && grounds.window) return {};
    ARBITER_ASSIGN(const std::vector<ledger::Entry> entries, auditor.add(next));
    const ledger::Round& round = auditor.last_round();
    if (round.holds(proof.ledger_end)) grounds.window = WindowEnd::of(round, proof.ledger_end);
    const auto fold = ledger::read_fold(auditor.state(), proof.fold_id);
    if (!fold || !round.holds(fold->index)) return {};
    ARBITER_ASSIGN(grounds.fold, ledger::read_registration(
                                     entries[fold->index - round.first_index()].request.event));
    return {};
  }));
  return grounds;
}

/// Runs a fold to the end of a window, as its rounds come.
class WindowRun {
 public:
  WindowRun(const FoldProof& proof, Result<FoldRun, Failure> run)
      : start_index_(proof.ledger_start), end_index_(proof.ledger_end), run_(std::move(run)) {}

  bool is_over() const { return !run_ || run_->tally().entries > end_index_; }

  void add(const ledger::Round& round) {
    while (!is_over() && round.holds(run_->tally().entries)) {
      if (const Result<std::monostate, Failure> stepped = step(round); !stepped)
        run_ = stepped.error();
    }
  }

  Result<Folded, Failure> finish() {
    if (!run_) return run_.error();
    ARBITER_ASSIGN(Checkpoint end, run_->checkpoint());
    return Folded{start_, std::move(end)};
  }

 private:
  Result<std::monostate, Failure> step(const ledger::Round& round) {
    if (run_->tally().entries == start_index_) {
      ARBITER_ASSIGN(const Checkpoint before, run_->checkpoint());
      start_ = WindowStart::of(before);
    }
    if (std::optional<Failure> failure = run_->step(round)) return *std::move(failure);
    return {};
  }

  uint64_t start_index_;
  uint64_t end_index_;
  Result<FoldRun, Failure> run_;
  WindowStart start_;
};

}  // namespace

Result<ledger::Verdict> verify_offline(const FoldProof& proof, const ledger::Network& network,
                                       const ReadRounds& read, uint64_t hash_seed) {
  ARBITER_ASSIGN(const Grounds grounds, find_grounds(proof, network, read));
  if (std::optional<ledger::Verdict> verdict = screen(proof, grounds)) return *std::move(verdict);

  WindowRun run(proof, FoldRun::open(*grounds.fold, hash_seed));
  ledger::Auditor auditor(network);
  const auto fold_round = [&](const ledger::CertifiedBatch& next) -> Status {
    if (run.is_over()) return {};
    ARBITER_TRY(auditor.add(next));
    run.add(auditor.last_round());
    return {};
  };
  ARBITER_TRY(read(fold_round));
  if (!run.is_over()) return invalid("it was shorter when it was read again");
  const Result<Folded, Failure> folded = run.finish();
  if (!folded) return verdict_after(folded.error());
  return judge(proof, make_proof(*grounds.fold, *grounds.window, *folded), network.network_id);
}

}  // namespace arbiter::folds
