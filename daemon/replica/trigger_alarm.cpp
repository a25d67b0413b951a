#include "daemon/replica/trigger_alarm.h"

#include <algorithm>

#include "engine/ledger/activation.h"

namespace arbiter::daemon {
namespace {

/// However short a trigger's period, an idle network makes few rounds.
constexpr int64_t kLeastIdleGapMs = 100;
/// Longer than a heartbeat and a round take.
constexpr int64_t kAlarmTurnMs = 300;

}  // namespace

bool TriggerAlarm::is_ringing(int64_t time_ms) {
  // With no quorum, more rounds would only use up those that callers may still have.
  if (!chain_.uncertified().empty()) return false;
  const ledger::Header& tip = chain_.tip();
  if (std::exchange(round_id_, tip.round_id) != tip.round_id) {
    due_ms_ = ledger::trigger_due_ms(chain_.state());
    if (const auto change_ms = activation_due_ms(chain_.network().genesis, chain_.state()))
      due_ms_ = std::min(due_ms_.value_or(*change_ms), *change_ms);
  }
  if (!due_ms_) return false;

  const auto keys = chain_.succession().arbiters_of(tip.round_id + 1).keys();
  const auto place =
      static_cast<uint64_t>(std::find(keys.begin(), keys.end(), key_) - keys.begin());
  const auto turn = static_cast<int64_t>((place + tip.round_id) % keys.size());
  return time_ms - turn * kAlarmTurnMs >= std::max(*due_ms_, tip.time_ms + kLeastIdleGapMs);
}

}  // namespace arbiter::daemon
