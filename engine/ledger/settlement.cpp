#include "engine/ledger/settlement.h"

#include <algorithm>

#include "engine/ledger/entry.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/stale_pages.h"

namespace arbiter::ledger {
namespace {

constexpr std::string_view kSettleEffect = "fold.settle";

/// Gives whether rules now read it.
bool switch_result(const ProofRecord& proof, state::Overlay& state) {
  if (proof.pieces == 0 || proof.pieces < pieces_of(*proof.verdict)) return false;
  std::optional<FoldRecord> fold = read_fold(state, proof.name);
  if (!fold || proof.ledger_end < fold->settled_entries) return false;
  if (const auto last = kappa::read_fold_pages(state, proof.name)) discard_pages(*last, state);
  state.put(kappa::fold_result_key(proof.name),
            kappa::encode_fold_pages({proof.id, proof.verdict->pages}));
  fold->settled_entries = proof.ledger_end + 1;
  write_fold(*fold, state);
  return true;
}

}  // namespace

bool extends_chain(const ProofRecord& proof, const state::View& state) {
  const std::optional<FoldRecord> fold = read_fold(state, proof.queue());
  if (!fold || proof.ledger_end < fold->settled_entries) return false;
  uint64_t agreed_entries = fold->settled_entries;
  for (const uint64_t id : read_queue(state, proof.queue())) {
    const ProofRecord other = read_listed_proof(state, id);
    if (other.verdict) agreed_entries = std::max(agreed_entries, other.ledger_end + 1);
  }
  return proof.ledger_start <= agreed_entries;
}

codec::List settle(ProofRecord proof, uint64_t index, state::Overlay& state) {
  const bool is_verified = proof.verdict->kind == Verdict::Kind::kVerified;
  proof.feeds_rules = is_verified && switch_result(proof, state);
  if (!proof.feeds_rules) discard_pages({proof.id, proof.pieces * kPagesPerPiece}, state);
  proof.ballots.clear();
  proof.settled_index = index;
  write_proof(proof, state);

  codec::List effect{kSettleEffect};
  for (codec::Map::Field& field : describe_settlement(proof))
    effect.push_back(std::move(field.second));
  return effect;
}

std::vector<codec::Map::Field> describe_settlement(const ProofRecord& proof) {
  const Verdict& verdict = *proof.verdict;
  return {{"proof_id", proof.id},
          {"verdict", name_of(verdict.kind)},
          {"field", verdict.field},
          {"expected", verdict.expected},
          {"cause", verdict.cause},
          {"name", proof.name},
          {"ledger_start", proof.ledger_start},
          {"ledger_end", proof.ledger_end},
          {"state_root", proof.state_root},
          {"feeds_rules", proof.feeds_rules}};
}

std::vector<codec::Map::Field> settlement_in(const kappa::Decision& outcome) {
  std::vector<codec::Map::Field> fields = describe_settlement({.verdict = Verdict()});
  const codec::Value effects = effects_of(outcome);
  if (effects.list() == nullptr || effects.list()->empty()) return {};
  const codec::List* last = effects.list()->back().list();
  if (last == nullptr || last->size() != fields.size() + 1 || last->front() != kSettleEffect)
    return {};
  for (size_t i = 0; i < fields.size(); ++i) fields[i].second = (*last)[i + 1];
  return fields;
}

}  // namespace arbiter::ledger
