#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "engine/ledger/batch.h"

namespace arbiter::daemon::etcd {

/// The records that wait for the round thread, from one call of `follow`. Thread-safe.
class Inbox {
 public:
  static constexpr size_t kFullBytes = size_t{16} << 20;

  void push(ledger::LogRecord record) {
    const std::lock_guard lock(mutex_);
    size_bytes_ += weight(record);
    records_.push_back(std::move(record));
  }

  std::optional<ledger::LogRecord> pop() {
    const std::lock_guard lock(mutex_);
    if (records_.empty()) return std::nullopt;
    ledger::LogRecord record = std::move(records_.front());
    records_.pop_front();
    size_bytes_ -= weight(record);
    if (has_room()) changed_.notify_one();
    return record;
  }

  bool is_full() const {
    const std::lock_guard lock(mutex_);
    return size_bytes_ >= kFullBytes;
  }

  /// Waits until it is at most half full. False once it is closed.
  bool await_room() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || has_room(); });
    return !closed_;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    changed_.notify_one();
  }

 private:
  static size_t weight(const ledger::LogRecord& record) {
    return sizeof(record) + record.bytes.size();
  }
  bool has_room() const { return size_bytes_ <= kFullBytes / 2; }

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<ledger::LogRecord> records_;
  size_t size_bytes_ = 0;
  bool closed_ = false;
};

}  // namespace arbiter::daemon::etcd
