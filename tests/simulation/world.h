#pragma once

#include <optional>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "engine/crypto/sha256.h"
#include "tests/simulation/occurrences.h"
#include "tests/simulation/random.h"

namespace arbiter::simulation {

/// Time moves in steps of this.
inline constexpr int64_t kQuantumMs = 5;

struct Violation {
  std::string check;
  std::string detail;
};

struct Outcome {
  std::optional<Violation> violation;  ///< The first.
  Counts counts{};
  crypto::Hash digest;  ///< Of every event, message and write, with its time.
};

/// What all parts of a run share: true time, chance, and the record of what happened.
class World {
 public:
  World(uint64_t seed, bool traces) : random(seed), traces_(traces) {}

  Random random;
  int64_t now_ms = 0;

  template <typename... Args>
  void trace(fmt::format_string<Args...> format, Args&&... args) {
    const std::string line = fmt::format(format, std::forward<Args>(args)...);
    absorb(line);
    if (traces_) fmt::print("{:6} {}\n", now_ms, line);
  }

  template <typename... Args>
  void fail(std::string_view check, fmt::format_string<Args...> format, Args&&... args) {
    if (outcome_.violation) return;
    outcome_.violation = {std::string(check), fmt::format(format, std::forward<Args>(args)...)};
    trace("VIOLATION {}: {}", check, outcome_.violation->detail);
  }

  void absorb(std::string_view bytes) {
    outcome_.digest = crypto::sha256({outcome_.digest.view(), codec::to_big_endian(now_ms), bytes});
  }
  void count(Occurrence what) { ++outcome_.counts[what.index]; }
  bool has_seen(Occurrence what) const { return outcome_.counts[what.index] > 0; }
  const Outcome& outcome() const { return outcome_; }

 private:
  bool traces_;
  Outcome outcome_;
};

}  // namespace arbiter::simulation
