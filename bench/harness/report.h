#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/harness/measure.h"
#include "engine/codec/value.h"

namespace arbiter::bench {

struct Target {
  enum class Kind : uint8_t { kRatioAtLeast, kRatioAtMost, kValueUnder };

  Kind kind;
  double bound;
};

/// A measurement beside that of its peer in the same run.
struct Figure {
  std::string name;
  std::string_view unit;
  Measure value;
  Measure peer;
  std::optional<Target> target;

  double ratio() const { return value.median / peer.median; }
  bool misses_target() const;
};

struct Report {
  std::string subject;
  std::string peer;
  std::vector<Figure> figures;

  std::string to_table() const;
  codec::Map to_map() const;
};

/// Of rates. Its range runs from the mean of the slowest trials to that of the fastest.
Figure geometric_mean(const std::vector<Figure>& figures, std::string name);

}  // namespace arbiter::bench
