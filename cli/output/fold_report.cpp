#include "cli/output/fold_report.h"

#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/settlement.h"

namespace arbiter::cli {
namespace {

using diagnostics::printable;
using diagnostics::quote;
using ledger::Verdict;

std::string explain(std::string_view cause) {
  namespace causes = ledger::causes;
  if (cause == causes::kUnknownEngine) return "its Fold-Engine is unknown";
  if (cause == causes::kUnknownFold) return "the ledger has no fold with its Fold-Id";
  if (cause == causes::kWindowNotHeld) return "the verifier does not hold its window";
  if (cause == causes::kDoesNotStart) return "the fold's chunk or `init` fails";
  if (cause == causes::kOutOfMemory) return "the fold ran out of memory";
  if (cause == causes::kNoQuorum) return "the arbiters' verdicts differ, and no quorum can form";
  if (cause == causes::kTimedOut) return "no quorum formed in time";
  return printable(cause);
}

}  // namespace

std::string readable(const Verdict& verdict) {
  if (verdict.kind == Verdict::Kind::kVerified) return "verified";
  if (verdict.kind == Verdict::Kind::kUnverifiable)
    return "unverifiable: " + explain(verdict.cause);
  if (verdict.expected.empty())
    return fmt::format("refuted: {} is wrong", printable(verdict.field));
  return fmt::format("refuted: {} should be {}", printable(verdict.field),
                     printable(verdict.expected));
}

std::string readable(const ledger::ProofRecord& proof) {
  const std::string subject = fmt::format("proof {} of {}, entries {} to {}", proof.id,
                                          quote(proof.name), proof.ledger_start, proof.ledger_end);
  if (!proof.verdict) return subject + ": pending";
  std::string_view use;
  if (proof.verdict->kind == Verdict::Kind::kVerified) {
    use = proof.feeds_rules ? "; rules read it from there on"
                            : "; rules do not read it, as it does not extend the settled results";
  }
  return fmt::format("{}: {} (settled by entry {}{})", subject, readable(*proof.verdict),
                     *proof.settled_index, use);
}

std::string readable(const std::vector<FoldStatus>& folds) {
  if (folds.empty()) return "no folds are registered";
  std::vector<Row> rows{{"name", "owner", "folded", "skipped", "settled", "fold_root"}};
  std::string notes;
  for (const FoldStatus& status : folds) {
    const ledger::FoldRecord& fold = status.fold;
    rows.push_back({fold.name, fold.owner, std::to_string(status.tally.entries),
                    std::to_string(status.tally.skipped), std::to_string(fold.settled_entries),
                    ledger::fold_root_text(fold.fold_root)});
    if (!status.halted.empty())
      notes += fmt::format("\n{} is halted: {}", quote(fold.name), printable(status.halted));
    if (const std::optional<folds::Skip>& skip = status.tally.last_skip) {
      notes += fmt::format("\n{} last skipped entry {}:\n{}", quote(fold.name), skip->index,
                           readable_block(skip->message + "\n" + skip->traceback));
    }
  }
  return readable_table(rows) + notes;
}

codec::Map json_line(const Verdict& verdict) {
  return {{"verdict", name_of(verdict.kind)},
          {"field", verdict.field},
          {"expected", verdict.expected},
          {"cause", verdict.cause}};
}

codec::Map json_line(const ledger::ProofRecord& proof) {
  ledger::ProofRecord shown = proof;
  shown.verdict = proof.verdict.value_or(Verdict());
  codec::Map line = json_line(describe_settlement(shown));
  proof.verdict ? line.set("index", *proof.settled_index) : line.set("verdict", "pending");
  return line;
}

codec::Map json_line(const FoldStatus& status) {
  const ledger::FoldRecord& fold = status.fold;
  codec::Value last_skip;
  if (const std::optional<folds::Skip>& skip = status.tally.last_skip) {
    last_skip = codec::Map{
        {"index", skip->index}, {"message", skip->message}, {"traceback", skip->traceback}};
  }
  return {{"name", fold.name},
          {"owner", fold.owner},
          {"index", fold.index},
          {"fold_root", fold.fold_root.hex()},
          {"fuel_per_entry", fold.fuel_per_entry},
          {"max_state_bytes", fold.max_state_bytes},
          {"settled_entries", fold.settled_entries},
          {"folded_entries", status.tally.entries},
          {"skipped", status.tally.skipped},
          {"last_skip", std::move(last_skip)},
          {"halted", status.halted}};
}

}  // namespace arbiter::cli
