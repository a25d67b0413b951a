#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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
  double value = 0;
  double peer = 0;
  std::optional<Target> target;

  double ratio() const { return value / peer; }
  bool misses_target() const;
};

struct Report {
  std::string subject;
  std::string peer;
  std::vector<Figure> figures;

  std::string to_table() const;
};

/// Of rates.
Figure geometric_mean(const std::vector<Figure>& figures, std::string name);

}  // namespace arbiter::bench
