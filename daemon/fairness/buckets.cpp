#include "daemon/fairness/buckets.h"

#include <algorithm>
#include <array>

namespace arbiter::daemon {
namespace {

constexpr int64_t kNsInMs = 1'000'000;

std::array<size_t, 2> cells_of(uint64_t key) {
  constexpr size_t kRow = Buckets::kCellsInRow;
  return {key % kRow, kRow + (key >> 32) % kRow};
}

}  // namespace

Buckets::Buckets(int64_t rate, int64_t burst)
    : rate_(rate),
      burst_(burst),
      token_ns_(rate > 0 ? 1000 * kNsInMs / rate : 0),
      cells_(rate > 0 ? 2 * kCellsInRow : 0) {}

int64_t Buckets::full_at_ns(uint64_t key, int64_t now_ms) const {
  const auto [first, second] = cells_of(key);
  return std::max(std::min(cells_[first], cells_[second]), now_ms * kNsInMs);
}

int64_t Buckets::wait_ms(uint64_t key, int64_t tokens, int64_t now_ms) const {
  if (rate_ == 0) return 0;
  const int64_t wait_ns =
      full_at_ns(key, now_ms) - now_ms * kNsInMs + (tokens - burst_) * token_ns_;
  return wait_ns > 0 ? (wait_ns + kNsInMs - 1) / kNsInMs : 0;
}

void Buckets::take(uint64_t key, int64_t tokens, int64_t now_ms) {
  if (rate_ == 0) return;
  const int64_t full_ns = full_at_ns(key, now_ms) + tokens * token_ns_;
  for (const size_t cell : cells_of(key)) cells_[cell] = std::max(cells_[cell], full_ns);
}

}  // namespace arbiter::daemon
