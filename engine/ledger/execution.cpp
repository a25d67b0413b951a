#include "engine/ledger/execution.h"

#include <algorithm>

#include "engine/ledger/request_ids.h"
#include "engine/ledger/sweep.h"

namespace arbiter::ledger {

Execution execute(const Network& network, const Header& parent, const state::View& state,
                  Batch batch) {
  Execution result{.time_ms = std::clamp(batch.time_ms, parent.time_ms, kMaxTimeMs)};
  const uint64_t round_id = parent.round_id + 1;
  const kappa::Context context = network.genesis.context_at(result.time_ms);
  state::Overlay overlay(state);
  RequestIds ids(overlay, result.time_ms, network.genesis.request_id_ttl_ms);

  result.placements.reserve(batch.requests.size());
  result.entries.reserve(batch.requests.size());
  for (Request& request : batch.requests) {
    using Kind = Placement::Kind;
    const uint64_t index = parent.ledger_size + result.entries.size();
    if (const auto earlier = ids.claim(request, index)) {
      result.placements.push_back(
          {earlier->same_content ? Kind::kRepeated : Kind::kConflicting, earlier->index});
      continue;
    }
    kappa::Decision outcome = network.ruleset->decide(request.inputs(), context, overlay);
    result.placements.push_back({Kind::kNew, index});
    result.entries.push_back(
        {index, round_id, result.time_ms, std::move(request), std::move(outcome)});
  }

  result.makes_round = !result.entries.empty() || batch.requests.empty();
  if (result.makes_round) {
    ids.schedule_expiry(round_id);
    sweep_timed_keys(overlay, parent.time_ms, result.time_ms);
    result.diff = overlay.take_diff();
  }
  return result;
}

Error id_conflict(uint64_t first_index) {
  return error(ErrorCode::kConflict,
               "this caller has used this id for another request, which is entry {}", first_index);
}

}  // namespace arbiter::ledger
