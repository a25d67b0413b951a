#include "daemon/rounds/reads.h"

#include <algorithm>

#include "engine/contracts/queries.h"
#include "engine/contracts/requests.h"
#include "engine/ledger/admission.h"
#include "engine/ledger/state_proof.h"

namespace arbiter::daemon {

namespace {

template <typename State>
DryRun dry_run_on(const storage::History& history, const ledger::Request& request, int64_t now_ms,
                  bool explain) {
  const State state(history);
  const ledger::Header& head = state.header();
  DryRun run{.round_id = head.round_id};
  run.outcome =
      try_request(history.network(), request, head.ledger_size, std::max(now_ms, head.time_ms),
                  state, explain ? &run.explanation : nullptr);
  return run;
}

}  // namespace

DryRun dry_run(const storage::History& history, const ledger::Request& request, int64_t now_ms,
               bool explain) {
  return dry_run_on<storage::History::Pinned>(history, request, now_ms, explain);
}

std::optional<DryRun> dry_run_in_memory(const storage::History& history,
                                        const ledger::Request& request, int64_t now_ms) {
  using InMemory = storage::History::InMemory;
  try {
    return dry_run_on<InMemory>(history, request, now_ms, false);
  } catch (const InMemory::NotInMemory&) {
    return std::nullopt;
  }
}

Result<QueryAnswer> run_query(const storage::History& history, std::string_view expression,
                              int64_t now_ms) {
  const storage::History::Reading reading = history.read();
  const ledger::Header& head = reading.head->header();
  ARBITER_ASSIGN(kappa::QueryResult result,
                 answer_query(expression, history.network().genesis, std::max(now_ms, head.time_ms),
                              reading.state));
  return QueryAnswer{std::move(result), head.round_id};
}

Result<std::optional<QueryAnswer>> denial_of_question(const storage::History& history,
                                                      std::string_view caller,
                                                      std::string_view question, int64_t now_ms) {
  ARBITER_ASSIGN(ledger::Request request, ledger::parse_request({caller, contracts::kQueryTool}));
  ARBITER_ASSIGN(request.event, ledger::parse_question(question));
  if (contracts::is_about_code(request.event)) return std::optional<QueryAnswer>();
  const DryRun run = dry_run(history, request, now_ms, false);
  const kappa::Decision& outcome = run.outcome;
  if (outcome.admitted()) return std::optional<QueryAnswer>();
  const std::string detail = fmt::format("the rules do not admit this {}{}{}", request.tool,
                                         outcome.detail.empty() ? "" : ": ", outcome.detail);
  return std::optional(QueryAnswer{{{}, outcome.reason, detail}, run.round_id});
}

}  // namespace arbiter::daemon
