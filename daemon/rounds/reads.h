#pragma once

#include "engine/kappa/query.h"
#include "storage/history.h"

/// Questions that change nothing. They run on any thread, and throw what `storage::guarded`
/// catches.
namespace arbiter::daemon {

struct DryRun {
  kappa::Decision outcome;
  kappa::Explanation explanation;
  uint64_t round_id = 0;
};

/// One that runs a contract may take long, and holds up no round meanwhile.
DryRun dry_run(const storage::History& history, const ledger::Request& request, int64_t now_ms,
               bool explain);

/// Nothing if it would have to wait for the disk. Rounds wait for it, so it is only for requests
/// that κ alone decides.
std::optional<DryRun> dry_run_in_memory(const storage::History& history,
                                        const ledger::Request& request, int64_t now_ms);

struct QueryAnswer {
  kappa::QueryResult result;
  uint64_t round_id = 0;
};

Result<QueryAnswer> run_query(const storage::History& history, std::string_view expression,
                              int64_t now_ms);

/// What the rules say against a question about contracts; nothing if it may be answered.
Result<std::optional<QueryAnswer>> denial_of_question(const storage::History& history,
                                                      std::string_view caller,
                                                      std::string_view question, int64_t now_ms);

}  // namespace arbiter::daemon
