#pragma once

#include <algorithm>
#include <cstdint>

namespace arbiter::daemon::page {

/// Holds work to a share of one processor. Work that has begun may overdraw it, and is paid for by
/// a longer wait.
class WorkShare {
 public:
  static constexpr int64_t kUsPerMs = 30;  ///< 3%.
  static constexpr int64_t kMostSavedUs = 500'000;

  explicit WorkShare(int64_t now_ms) : counted_ms_(now_ms) {}

  /// 0 when work may begin.
  int64_t wait_ms(int64_t now_ms) {
    saved_us_ = std::min(kMostSavedUs, saved_us_ + (now_ms - counted_ms_) * kUsPerMs);
    counted_ms_ = now_ms;
    return saved_us_ >= 0 ? 0 : (kUsPerMs - 1 - saved_us_) / kUsPerMs;
  }

  void charge(int64_t work_us) { saved_us_ -= work_us; }

 private:
  int64_t counted_ms_;
  int64_t saved_us_ = kMostSavedUs;
};

}  // namespace arbiter::daemon::page
