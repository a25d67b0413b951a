#include "daemon/folds/fold_reads.h"

#include <algorithm>
#include <map>

#include "daemon/replica/submission.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

using ledger::ProofRecord;
using storage::History;

// Each read takes the state's lock anew, since the round thread waits while it is held.
std::optional<ProofRecord> result_at(const History& history, uint64_t number) {
  return ledger::read_result(history.read().state, number);
}

bool is_settled(const ProofRecord& proof, const History& history) {
  return proof.settled_index && *proof.settled_index < certified_entries(history);
}

ProofRecord as_certified(ProofRecord proof, const History& history) {
  if (is_settled(proof, history)) return proof;
  proof.verdict.reset();
  proof.settled_index.reset();
  proof.feeds_rules = false;
  return proof;
}

uint64_t first_kept(uint64_t results) {
  return results - std::min(results, ledger::kKeptResults);
}

}  // namespace

Status check_can_fold(const History& history) {
  if (history.first().ledger_size == 0) return {};
  return history.before_first("entry 0, where every fold starts");
}

Result<ledger::FoldRecord> find_fold(const History& history, std::string_view name) {
  std::optional<ledger::FoldRecord> fold = ledger::read_fold(history.read().state, name);
  if (fold && fold->index < certified_entries(history)) return *std::move(fold);
  return error(ErrorCode::kNotFound, "no fold is registered as {}", diagnostics::quote(name));
}

std::vector<ledger::FoldRecord> list_folds(const History& history) {
  std::vector<ledger::FoldRecord> folds = ledger::read_folds(history.read().state);
  const uint64_t certified = certified_entries(history);
  std::erase_if(folds, [&](const ledger::FoldRecord& fold) { return fold.index >= certified; });
  return folds;
}

ledger::Registration load_registration(const storage::RoundLog& rounds,
                                       const ledger::FoldRecord& fold) {
  Result<ledger::Registration> registration = ledger::read_registration(
      entry_at(*rounds.round_holding(fold.index), fold.index).request.event);
  if (registration) return *std::move(registration);
  throw storage::Failure(
      error(ErrorCode::kCorrupt, "entry {}: {}", fold.index, registration.error().message));
}

Result<ProofRecord> find_proof(const History& history, uint64_t id) {
  if (std::optional<ProofRecord> proof = ledger::read_proof(history.read().state, id))
    return as_certified(*std::move(proof), history);
  return error(ErrorCode::kNotFound,
               "there is no proof {}, or it is not among the last {} that settled", id,
               ledger::kKeptResults);
}

std::vector<ProofRecord> list_proofs(const History& history, std::string_view name, size_t limit) {
  std::map<uint64_t, ProofRecord> by_id;
  const auto add = [&](std::optional<ProofRecord> proof) {
    if (!proof || (!name.empty() && proof->name != name)) return false;
    const uint64_t id = proof->id;
    by_id[id] = as_certified(*std::move(proof), history);
    return true;
  };
  const auto queues = ledger::read_queues(history.read().state);
  for (const std::vector<uint64_t>& queue : queues) {
    for (const uint64_t id : queue) {
      std::optional<ProofRecord> proof = ledger::read_proof(history.read().state, id);
      add(std::move(proof));
    }
  }
  const uint64_t results = ledger::read_fold_counts(history.read().state).results;
  for (uint64_t number = results; number > first_kept(results) && limit > 0; --number) {
    if (add(result_at(history, number - 1))) --limit;
  }
  std::vector<ProofRecord> proofs;
  for (auto& listed : by_id) proofs.push_back(std::move(listed.second));
  return proofs;
}

std::vector<ProofRecord> next_results(const History& history, std::string_view name,
                                      uint64_t& number, size_t limit) {
  const uint64_t results = ledger::read_fold_counts(history.read().state).results;
  std::vector<ProofRecord> proofs;
  for (; number < results && proofs.size() < limit; ++number) {
    std::optional<ProofRecord> proof = result_at(history, number);
    if (!proof) {
      throw storage::Failure(error(ErrorCode::kExhausted, "the reader is over {} results behind",
                                   ledger::kKeptResults));
    }
    if (!is_settled(*proof, history)) break;
    if (name.empty() || proof->name == name) proofs.push_back(*std::move(proof));
  }
  return proofs;
}

uint64_t count_results(const History& history) {
  uint64_t results = ledger::read_fold_counts(history.read().state).results;
  for (; results > 0; --results) {
    const std::optional<ProofRecord> last = result_at(history, results - 1);
    if (!last || is_settled(*last, history)) break;
  }
  return results;
}

}  // namespace arbiter::daemon
