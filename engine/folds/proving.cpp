#include "engine/folds/proving.h"

#include "engine/codec/json.h"
#include "engine/crypto/blake3.h"

namespace arbiter::folds {

using ledger::FoldProof;
using ledger::Verdict;
namespace causes = ledger::causes;

std::string state_root_of(std::string_view state_json) {
  return "blake3:" + crypto::blake3(state_json).hex();
}

WindowEnd WindowEnd::of(const ledger::Round& round, uint64_t index) {
  const auto entries = std::span(round.entries()).first(index + 1 - round.first_index());
  return {crypto::LogSegment(round.frontier_before(), crypto::leaves_of(entries)).root(),
          round.header().rule_version};
}

FoldProof make_proof(const ledger::Registration& fold, const WindowEnd& window,
                     const Folded& folded) {
  return {.ledger_start = folded.start.index,
          .ledger_end = folded.end.tally.entries - 1,
          .ledger_head = window.ledger_root.hex(),
          .fold_id = fold.name,
          .fold_root = ledger::fold_root_text(fold.program.fold_root()),
          .policy_root = window.rule_version.hex(),
          .start_root = folded.start.state_root,
          .state_root = state_root_of(folded.end.state_json),
          .fold_engine = std::string(echolua::kFoldEngine),
          .fold_math = std::string(echolua::kFoldMath),
          .fold_rng = std::string(echolua::kFoldRng),
          .skipped = folded.end.tally.skipped - folded.start.skipped};
}

std::optional<Verdict> screen(const FoldProof& proof, const Grounds& grounds) {
  if (proof.fold_engine != echolua::kFoldEngine)
    return Verdict::unverifiable(causes::kUnknownEngine, "Fold-Engine");
  if (proof.ledger_start > proof.ledger_end) return Verdict::refuted("Ledger-Start");
  if (!grounds.window) return window_not_held();
  if (std::string head = grounds.window->ledger_root.hex(); head != proof.ledger_head)
    return Verdict::refuted("Ledger-Head", std::move(head));
  if (!grounds.fold) {
    return grounds.is_complete ? Verdict::refuted("Fold-Id")
                               : Verdict::unverifiable(causes::kUnknownFold, "Fold-Id");
  }
  if (std::string root = ledger::fold_root_text(grounds.fold->program.fold_root());
      root != proof.fold_root) {
    return Verdict::refuted("Fold-Root", std::move(root));
  }
  if (std::string rules = grounds.window->rule_version.hex(); rules != proof.policy_root)
    return Verdict::refuted("Policy-Root", std::move(rules));
  return std::nullopt;
}

Verdict judge(const FoldProof& proof, const FoldProof& truth, const NetworkId& network_id) {
  const std::vector<codec::Map::Field> claimed = proof.claims();
  const std::vector<codec::Map::Field> found = truth.claims();
  for (size_t i = 0; i < found.size(); ++i) {
    const auto& [name, value] = found[i];
    if (value == claimed[i].second) continue;
    return Verdict::refuted(name, value.text() != nullptr ? *value.text() : codec::to_json(value));
  }
  return proof.signatures_hold(network_id) ? Verdict() : Verdict::refuted("Signatures");
}

Verdict window_not_held() {
  return Verdict::unverifiable(causes::kWindowNotHeld, "Ledger-End");
}

Verdict verdict_after(const Failure& failure) {
  return Verdict::unverifiable(failure.cause == Failure::Cause::kMemory ? causes::kOutOfMemory
                                                                        : causes::kDoesNotStart);
}

}  // namespace arbiter::folds
