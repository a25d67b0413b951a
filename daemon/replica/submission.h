#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/ledger/entry.h"
#include "storage/round_log.h"

namespace arbiter::daemon {

/// A recorded decision, as its caller gets it.
struct Answer {
  uint64_t index = 0;
  uint64_t round_id = 0;
  kappa::Decision outcome;
  consensus::Finality finality = consensus::Finality::kPending;
  std::string receipt;  ///< From QUORUM on. It proves that level.
  bool repeated = false;
};

/// Why a request has no answer.
struct RequestFailure : Error {
  RequestFailure(Error cause) : Error(std::move(cause)) {}
  /// For a request that is not in the ledger, and never will be.
  static RequestFailure unrecorded(Error cause) {
    RequestFailure failure(std::move(cause));
    failure.is_unrecorded = true;
    return failure;
  }

  bool is_unrecorded = false;
};

using AnswerOrFailure = Result<Answer, RequestFailure>;

template <typename T>
using Reply = std::function<void(Result<T>)>;

/// Requests that are decided in order and answered together.
struct Submission {
  /// From `ledger::encode_item`, with every signature in it checked.
  struct Item {
    std::string bytes;
    size_t requests = 1;
  };

  std::vector<Item> items;
  consensus::Finality finality = consensus::Finality::kQuorum;
  bool with_receipts = true;
  int64_t deadline_ms = INT64_MAX;  ///< On the steady clock.
  /// Shared by a stream's submissions. Once one is dropped unordered, so are those after it.
  std::shared_ptr<bool> line_is_broken;
  /// Called once, on the round thread, with a result for each request.
  std::function<void(std::vector<AnswerOrFailure>)> reply;
  /// If set, it sees the results just before `reply` does.
  std::function<void(std::span<const AnswerOrFailure>)> settle;
  /// If set, the time until `reply` is counted for the metrics.
  std::optional<std::chrono::steady_clock::time_point> queued_at;
};

/// A submission on its way, from the queue through batches to a wait for finality.
struct Ticket {
  /// Where a request's entry is. `round` and the outcome of a repeated one are looked up later.
  struct Placed {
    Answer answer;
    storage::RoundPtr round;
  };

  Submission submission;
  size_t requests = 0;
  size_t size_bytes = 0;
  size_t items_taken = 0;
  size_t requests_taken = 0;
  std::vector<Result<Placed>> placed;
  bool answered = false;
};

using TicketPtr = std::shared_ptr<Ticket>;

/// Throws storage::Failure if it does not decode. The round must hold `index`.
ledger::Entry entry_at(const ledger::Round& round, uint64_t index);

}  // namespace arbiter::daemon
