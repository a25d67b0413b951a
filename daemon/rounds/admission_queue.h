#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "daemon/rounds/answer.h"

namespace arbiter::daemon {

inline constexpr size_t kDefaultQueueLimit = 65'536;
inline constexpr size_t kMaxQueuedBytes = size_t{32} << 20;
inline constexpr size_t kMaxBatchRequests = 2048;
inline constexpr size_t kMaxBatchBytes = size_t{1} << 20;

/// Requests that are decided in order and answered together.
struct Submission {
  struct Item {
    ledger::Request request;
    size_t size_bytes = 0;
  };

  std::vector<Item> items;  ///< At least one.
  consensus::Finality finality = consensus::Finality::kQuorum;
  bool with_receipts = true;
  /// Called once, on the round thread, with a result for each item.
  std::function<void(std::vector<Result<Answer>>)> reply;
};

/// The requests that have been taken and not yet answered. `push` and `size` are for any thread,
/// and the rest for the round thread.
class AdmissionQueue {
  struct Pending;

 public:
  /// A request that has left for a batch.
  class Ticket {
   public:
    const Submission& submission() const;

   private:
    friend class AdmissionQueue;
    std::shared_ptr<Pending> pending_;
    size_t position_ = 0;
  };

  explicit AdmissionQueue(size_t limit) : limit_(limit) {}

  /// Takes the submission whole, unless the queue is full or closed: then it is left as it was.
  Status push(Submission& submission);
  size_t size() const;
  size_t limit() const { return limit_; }

  /// Moves up to a batch of requests into `requests`, with a ticket for each.
  std::vector<Ticket> take(std::vector<ledger::Request>& requests);
  /// Once for each ticket.
  void answer(const Ticket& ticket, Result<Answer> result);
  /// Every later `push` fails with this error.
  void close(Error cause);

 private:
  const size_t limit_;
  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<Pending>> waiting_;
  size_t size_ = 0;
  size_t size_bytes_ = 0;
  std::optional<Error> closed_;
};

}  // namespace arbiter::daemon
