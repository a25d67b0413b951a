#include "daemon/rounds/finality_waits.h"

namespace arbiter::daemon {

void FinalityWaits::add(Wait wait) {
  const bool absolute = wait.answer.finality == consensus::Finality::kAbsolute;
  const int64_t due_ms = absolute ? wait.round->header().time_ms + dispute_window_ms_ : 0;
  by_due_time_.emplace(due_ms, std::move(wait));
}

void FinalityWaits::release(const storage::StoredRound& head) {
  auto next = by_due_time_.begin();
  while (next != by_due_time_.end() && next->first <= head.header().time_ms) {
    Wait& wait = next->second;
    const consensus::Finality reached = consensus::finality_of(
        wait.round->header().stamp(), head.header().stamp(), dispute_window_ms_);
    if (reached < wait.answer.finality) {
      ++next;
      continue;
    }
    wait.answer.finality = reached;
    if (wait.with_receipt)
      wait.answer.receipt = receipts_.make(*wait.round, &head, wait.answer.index);
    wait.reply(std::move(wait.answer));
    next = by_due_time_.erase(next);
  }
}

void FinalityWaits::abandon(std::string_view cause) {
  for (auto& [due_ms, wait] : std::exchange(by_due_time_, {})) {
    wait.reply(error(ErrorCode::kUnavailable,
                     "the request is recorded as entry {}, but is not yet {}, and {}",
                     wait.answer.index, name_of(wait.answer.finality), cause));
  }
}

std::optional<int64_t> FinalityWaits::next_due_ms() const {
  return by_due_time_.empty() ? std::nullopt : std::optional(by_due_time_.begin()->first);
}

}  // namespace arbiter::daemon
