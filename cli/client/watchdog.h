#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace arbiter::cli {

/// Puts a time limit on each of a stream's blocking reads. gRPC has one only for the whole call.
class Watchdog {
 public:
  /// `interrupt` runs on another thread, at most once, and must make the wait return.
  Watchdog(std::chrono::seconds limit, std::function<void()> interrupt);
  ~Watchdog();

  bool guard(const std::function<bool()>& wait);
  bool has_fired() const;

 private:
  using Deadline = std::optional<std::chrono::steady_clock::time_point>;

  void set_deadline(Deadline deadline);
  void watch();

  const std::chrono::seconds limit_;
  const std::function<void()> interrupt_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Deadline deadline_;
  bool fired_ = false;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace arbiter::cli
