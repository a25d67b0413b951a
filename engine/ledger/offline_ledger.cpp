#include "engine/ledger/offline_ledger.h"

#include "engine/ledger/acts.h"
#include "engine/ledger/admission.h"

namespace arbiter::ledger {

OfflineLedger::OfflineLedger(const Network& network)
    : network_(network), head_{.fork_id = network.fork_id, .time_ms = network.genesis.time_ms} {
  network_.genesis.callers = "vouched";
  network_.trusts_draws = true;
  state_.apply(network.opening_state());
}

Result<OfflineLedger::Answer> OfflineLedger::admit(Request request, int64_t time_ms) {
  if (is_act(request)) return invalid("tool: those that start with {} are reserved", kActPrefix);
  std::vector<BatchItem> items(1);
  items.front().requests.push_back(std::move(request));
  Execution execution = execute_items(network_, head_, state_, time_ms, std::move(items));
  ARBITER_ASSIGN(const Placement placement, execution.placements.front());
  if (placement.repeated) {
    Answer first = answers_with_ids_.at(placement.index);
    first.repeated = true;
    return first;
  }

  state_.apply(execution.diff);
  Entry& entry = execution.entries[placement.index - head_.ledger_size];
  head_.round_id = entry.round_id;
  head_.time_ms = entry.time_ms;
  head_.ledger_size += execution.entries.size();
  Answer answer{entry.index, entry.round_id, std::move(entry.outcome)};
  if (!entry.request.id.empty()) answers_with_ids_.emplace(entry.index, answer);
  return answer;
}

kappa::Explanation OfflineLedger::explain(const Request& request, int64_t time_ms) const {
  kappa::Explanation explanation;
  try_request(network_, request, head_.ledger_size, std::max(time_ms, head_.time_ms), state_,
              &explanation);
  return explanation;
}

}  // namespace arbiter::ledger
