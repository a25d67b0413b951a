#pragma once

#include <bit>
#include <cstdint>

#include "engine/diagnostics/invariant.h"

namespace arbiter::echolua::numbers {

/// The generator `pcg32@1`: PCG's XSH RR, with 64 bits of state and 32 of output.
class Pcg32 {
 public:
  /// The top bit of `stream` is ignored.
  constexpr Pcg32(uint64_t seed, uint64_t stream)
      : increment_(stream << 1 | 1), state_((increment_ + seed) * kMultiplier + increment_) {}

  constexpr uint32_t next() {
    const uint64_t before = state_;
    state_ = before * kMultiplier + increment_;
    const auto folded = static_cast<uint32_t>((before ^ before >> 18) >> 27);
    return std::rotr(folded, static_cast<int>(before >> 59));
  }

  /// From 0 to `bound` - 1, without bias. `bound` must not be 0.
  constexpr uint32_t bounded(uint32_t bound) {
    ARBITER_INVARIANT(bound != 0);
    const uint32_t surplus = -bound % bound;  // 2^32 mod bound
    uint32_t drawn = next();
    while (drawn < surplus) drawn = next();
    return drawn % bound;
  }

 private:
  static constexpr uint64_t kMultiplier = 6364136223846793005;

  uint64_t increment_;
  uint64_t state_;
};

}  // namespace arbiter::echolua::numbers
