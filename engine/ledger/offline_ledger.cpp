#include "engine/ledger/offline_ledger.h"

namespace arbiter::ledger {

OfflineLedger::OfflineLedger(const Network& network)
    : network_(network), head_{.time_ms = network.genesis.time_ms} {
  state_.apply(network.opening_state());
}

Result<OfflineLedger::Answer> OfflineLedger::admit(Request request, int64_t time_ms) {
  Batch batch{time_ms};
  batch.requests.push_back(std::move(request));
  Execution execution = execute(network_, head_, state_, std::move(batch));
  const Placement placement = execution.placements.front();
  if (placement.kind == Placement::Kind::kConflicting) return id_conflict(placement.index);
  if (placement.kind == Placement::Kind::kRepeated) {
    Answer first = answers_with_ids_.at(placement.index);
    first.repeated = true;
    return first;
  }

  state_.apply(execution.diff);
  Entry& entry = execution.entries.front();
  head_ = {.round_id = entry.round_id, .time_ms = entry.time_ms, .ledger_size = entry.index + 1};
  Answer answer{entry.index, entry.round_id, std::move(entry.outcome)};
  if (!entry.request.id.empty()) answers_with_ids_.emplace(entry.index, answer);
  return answer;
}

}  // namespace arbiter::ledger
