#pragma once

#include <cstddef>

namespace arbiter::storage {

inline constexpr size_t kDefaultMemoryMb = 512;
inline constexpr size_t kLeastMemoryMb = 192;
inline constexpr size_t kMostMemoryMb = size_t{1} << 20;

/// Shares out an arbiter's memory. What is left over is for the copies that a checkpoint makes,
/// RocksDB's filters and compactions, and the allocator's slack.
struct MemoryBudget {
  size_t megabytes = kDefaultMemoryMb;

  size_t write_buffers() const { return share(10); }
  size_t block_cache() const { return share(5); }
  size_t state_cache() const { return share(16); }
  size_t tree_cache() const { return share(38); }
  /// Of the changed keys and pages that wait for a checkpoint.
  size_t unsaved() const { return share(7); }

 private:
  /// The program, its connections and the requests under way.
  static constexpr size_t kFixedMb = 96;

  size_t share(size_t percent) const { return (megabytes - kFixedMb) * 10'000 * percent; }
};

}  // namespace arbiter::storage
