#pragma once

#include <atomic>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <thread>

#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

/// Says whether the data folder's disk is full, from the moment that it runs low or a write finds
/// no room until there is clearly room again. Otherwise it holds a reserve there, which it gives up
/// so that writes under way can end. Thread-safe.
class DiskSpace {
 public:
  /// The folder must be locked.
  DiskSpace(std::filesystem::path folder, int64_t min_free_mb);
  DiskSpace(const DiskSpace&) = delete;
  ~DiskSpace();

  /// Fails with kUnavailable while the disk is full.
  Status check() const;

  /// For a write that found no room. True when it is worth another try.
  bool await_room();
  /// From now on no write waits.
  void stop();

 private:
  // These require `mutex_`.
  void look();
  void become_full(std::string_view sign);
  bool take_reserve();
  bool release_reserve();

  const std::filesystem::path folder_;
  const uint64_t min_free_bytes_;
  std::atomic<bool> is_full_ = false;
  std::mutex mutex_;
  std::condition_variable stopped_;
  bool is_stopping_ = false;
  bool has_reserve_ = false;
  size_t waiting_writes_ = 0;
  std::thread thread_;
};

}  // namespace arbiter::daemon
