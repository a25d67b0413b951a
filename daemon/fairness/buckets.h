#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace arbiter::daemon {

/// A token bucket for every key, in fixed memory, so that none is ever evicted and comes back full.
/// A key has two cells, which others may share, and its debt is that of the better one: never less
/// than its own, and more only if both are shared with keys in debt. Keys must be secret hashes.
class Buckets {
 public:
  static constexpr size_t kCellsInRow = 32'768;

  /// With a `rate` of 0, nobody waits.
  Buckets(int64_t rate, int64_t burst);

  /// How long until the key has this many tokens; 0 if it has.
  int64_t wait_ms(uint64_t key, int64_t tokens, int64_t now_ms) const;
  /// The key goes into debt for what it lacks.
  void take(uint64_t key, int64_t tokens, int64_t now_ms);

  int64_t rate() const { return rate_; }

 private:
  int64_t full_at_ns(uint64_t key, int64_t now_ms) const;

  int64_t rate_;
  int64_t burst_;
  int64_t token_ns_;
  std::vector<int64_t> cells_;  ///< Two rows, of the times at which buckets are full again.
};

}  // namespace arbiter::daemon
