#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/fold_records.h"
#include "engine/ledger/fold_requests.h"
#include "storage/history.h"

/// What the certified ledger says of folds and proofs. Functions run on any thread, and throw what
/// `storage::guarded` catches.
namespace arbiter::daemon {

inline uint64_t certified_entries(const storage::History& history) {
  return history.progress()->certified.header.ledger_size;
}

/// Every fold starts at entry 0, which an arbiter that joined from a snapshot may lack.
Status check_can_fold(const storage::History& history);

Result<ledger::FoldRecord> find_fold(const storage::History& history, std::string_view name);
std::vector<ledger::FoldRecord> list_folds(const storage::History& history);
/// From the entry that registered it, which `rounds` must hold.
ledger::Registration load_registration(const storage::RoundLog& rounds,
                                       const ledger::FoldRecord& fold);

// In these, a proof has a verdict only once the entry that settled it is certified.
Result<ledger::ProofRecord> find_proof(const storage::History& history, uint64_t id);
/// The pending proofs and the last `limit` results, by id. An empty `name` stands for all folds.
std::vector<ledger::ProofRecord> list_proofs(const storage::History& history, std::string_view name,
                                             size_t limit);
/// Up to `limit` of the results from `number` on, which this moves past those that it has seen.
std::vector<ledger::ProofRecord> next_results(const storage::History& history,
                                              std::string_view name, uint64_t& number,
                                              size_t limit);
/// How many proofs have settled.
uint64_t count_results(const storage::History& history);

}  // namespace arbiter::daemon
