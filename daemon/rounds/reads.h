#pragma once

#include "daemon/rounds/answer.h"
#include "engine/kappa/query.h"
#include "storage/chain.h"

/// Questions that change nothing. They run on any thread, and throw storage::Failure.
namespace arbiter::daemon {

struct DryRun {
  kappa::Decision outcome;
  kappa::Explanation explanation;
  uint64_t round_id = 0;
};

DryRun dry_run(const storage::Chain& chain, const ledger::Request& request, int64_t now_ms,
               bool explain);

struct QueryAnswer {
  kappa::QueryResult result;
  uint64_t round_id = 0;
};

Result<QueryAnswer> run_query(const storage::Chain& chain, std::string_view expression,
                              int64_t now_ms);

}  // namespace arbiter::daemon
