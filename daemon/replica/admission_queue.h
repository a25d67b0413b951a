#pragma once

#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "daemon/replica/submission.h"

namespace arbiter::daemon {

inline constexpr size_t kDefaultQueueLimit = 65'536;
inline constexpr size_t kMaxQueuedBytes = size_t{32} << 20;

/// The items of a batch, and whose they are.
struct Load {
  struct Share {
    TicketPtr ticket;  ///< Null for the arbiter's own acts.
    size_t requests = 0;
  };

  struct Extent {
    size_t size_bytes = 0;
    size_t requests = 0;
  };

  std::string items;
  std::vector<Extent> extents;  ///< One for each item.
  size_t requests = 0;
  /// Of the first item's requests, those that an earlier round has decided. They have no share.
  size_t decided = 0;
  std::vector<Share> shares;

  /// False when the batch has no room for it.
  bool add(const Submission::Item& item, const TicketPtr& ticket);
  /// Keeps what comes after the first `count` requests, for another round.
  void drop_decided(size_t count);
};

/// Counts the requests that have been taken and not yet answered, and holds those that are not yet
/// in a batch. `push` and `size` are for any thread, and the rest for the round thread.
class AdmissionQueue {
 public:
  explicit AdmissionQueue(size_t limit) : limit_(limit) {}

  /// Takes the submission whole, unless the queue is full or closed: then it is left as it was.
  Status push(Submission& submission);
  size_t size() const;
  size_t limit() const { return limit_; }

  bool has_waiting() const;
  void fill(Load& load);
  /// Those whose deadline has come, and those behind them in a stream. They leave the queue.
  std::vector<TicketPtr> take_expired(int64_t steady_ms);
  /// For a ticket that is being answered.
  void release(const Ticket& ticket);
  /// While there is a cause, `push` fails with it.
  void refuse(std::optional<Error> cause);

 private:
  const size_t limit_;
  mutable std::mutex mutex_;
  std::deque<TicketPtr> waiting_;
  size_t size_ = 0;
  size_t size_bytes_ = 0;
  std::optional<Error> refusal_;
};

}  // namespace arbiter::daemon
