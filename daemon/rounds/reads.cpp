#include "daemon/rounds/reads.h"

#include <algorithm>

#include "engine/ledger/admission.h"

namespace arbiter::daemon {
namespace {

kappa::Context context_of(const storage::History& history, const storage::History::Reading& reading,
                          int64_t now_ms) {
  return history.network().genesis.context_at(std::max(now_ms, reading.head->header().time_ms));
}

}  // namespace

DryRun dry_run(const storage::History& history, const ledger::Request& request, int64_t now_ms,
               bool explain) {
  const storage::History::Reading reading = history.read();
  const kappa::Context context = context_of(history, reading, now_ms);
  const kappa::Ruleset& rules = *history.network().ruleset;
  state::Overlay scratch(reading.state);
  DryRun run{.round_id = reading.head->header().round_id};
  run.outcome = decide_request(rules, request, reading.head->header().ledger_size, context, scratch,
                               explain ? &run.explanation : nullptr);
  return run;
}

Result<QueryAnswer> run_query(const storage::History& history, std::string_view expression,
                              int64_t now_ms) {
  const storage::History::Reading reading = history.read();
  ARBITER_ASSIGN(
      kappa::QueryResult result,
      kappa::evaluate_query(expression, context_of(history, reading, now_ms), reading.state));
  return QueryAnswer{std::move(result), reading.head->header().round_id};
}

}  // namespace arbiter::daemon
