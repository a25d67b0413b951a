#pragma once

#include <map>
#include <optional>

#include "daemon/rounds/answer.h"

namespace arbiter::daemon {

/// Answers that are held until a later round makes them HARD or ABSOLUTE. Not thread-safe.
class FinalityWaits {
 public:
  struct Wait {
    Answer answer;
    storage::RoundPtr round;
    bool with_receipt = true;
    Reply<Answer> reply;
  };

  explicit FinalityWaits(int64_t dispute_window_ms) : dispute_window_ms_(dispute_window_ms) {}

  void add(Wait wait);
  /// Answers all that the certified round `head` proves.
  void release(const storage::StoredRound& head);
  /// Tells each caller where its decision is, and why it gets no more than that.
  void abandon(std::string_view cause);

  /// The earliest time at which a new round would release an answer.
  std::optional<int64_t> next_due_ms() const;

 private:
  int64_t dispute_window_ms_;
  std::multimap<int64_t, Wait> by_due_time_;
  ReceiptMaker receipts_;
};

}  // namespace arbiter::daemon
