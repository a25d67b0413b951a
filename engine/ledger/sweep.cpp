#include "engine/ledger/sweep.h"

#include "engine/ledger/request_ids.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

constexpr size_t kLeastErasures = 1024;
constexpr size_t kKeysPerScan = 64;
constexpr size_t kOwnerOffset = 9;

std::string first_key_after(int64_t time_ms) {
  return state::kTimedSpace + codec::to_big_endian(time_ms + 1);
}

}  // namespace

void sweep_timed_keys(state::Overlay& state, int64_t parent_time_ms, int64_t now_ms) {
  const size_t budget = kLeastErasures + 2 * state.diff().size();
  // Starting where the last sweep ended keeps a store from walking over all that it ever erased.
  const std::string backlog_key = state::network_key("sweep");
  const std::optional<std::string> backlog = state.get(backlog_key);
  std::string from = backlog.value_or(first_key_after(parent_time_ms));
  const std::string to = first_key_after(now_ms);

  size_t erased = 0;
  while (from < to) {
    const std::vector<state::Item> due = state.scan(from, to, kKeysPerScan);
    for (const auto& [key, value] : due) {
      if (erased >= budget) return state.put(backlog_key, key);
      if (key[kOwnerOffset] == state::kRequestIdSpace) {
        erased += RequestIds::expire(value, now_ms, state);
      }
      state.erase(key);
      ++erased;
    }
    if (due.size() < kKeysPerScan) break;
    from = due.back().first;
  }
  if (backlog) state.erase(backlog_key);
}

}  // namespace arbiter::ledger
