#include "daemon/replica/finality_waits.h"

#include <vector>

namespace arbiter::daemon {

using consensus::Finality;

void FinalityWaits::add(Wait wait) {
  const auto round_id = static_cast<int64_t>(wait.round.round_id);
  by_round_.emplace(round_id + (wait.level > Finality::kQuorum ? 1 : 0), std::move(wait));
}

void FinalityWaits::release(consensus::RoundStamp certified, bool has_open_evidence) {
  while (!by_round_.empty() &&
         by_round_.begin()->first <= static_cast<int64_t>(certified.round_id)) {
    Wait wait = std::move(by_round_.extract(by_round_.begin()).mapped());
    if (wait.level == Finality::kAbsolute) {
      by_time_.emplace(wait.round.time_ms + dispute_window_ms_, std::move(wait));
    } else {
      wait.done({});
    }
  }
  while (!has_open_evidence && !by_time_.empty() && by_time_.begin()->first <= certified.time_ms) {
    by_time_.extract(by_time_.begin()).mapped().done({});
  }
}

void FinalityWaits::expire(Now now, const std::function<Error()>& cause) {
  std::vector<Wait> expired;
  for (auto* waits : {&by_round_, &by_time_}) {
    for (auto at = waits->begin(); at != waits->end();) {
      const auto wait = at++;
      if (wait->second.deadline_ms <= now.steady_ms)
        expired.push_back(std::move(waits->extract(wait).mapped()));
    }
  }
  if (expired.empty()) return;
  const Status timed_out = cause();
  for (const Wait& wait : expired) wait.done(timed_out);
}

void FinalityWaits::abandon(const Error& cause) {
  for (auto* waits : {&by_round_, &by_time_}) {
    while (!waits->empty()) waits->extract(waits->begin()).mapped().done(cause);
  }
}

bool FinalityWaits::wants_round(consensus::RoundStamp tip, int64_t time_ms) const {
  if (!by_round_.empty() && by_round_.rbegin()->first > static_cast<int64_t>(tip.round_id))
    return true;
  const auto next_due = by_time_.upper_bound(tip.time_ms);
  return next_due != by_time_.end() && next_due->first <= time_ms;
}

}  // namespace arbiter::daemon
