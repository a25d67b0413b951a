#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "bench/harness/measure.h"
#include "bench/harness/timing.h"
#include "engine/diagnostics/result.h"

namespace arbiter::bench {

/// By nearest rank.
double percentile_of(std::vector<double> samples, double percentile);

/// One side of a comparison, and the timings of its trials.
class Trials {
 public:
  explicit Trials(std::function<Result<Timing>()> trial) : trial_(std::move(trial)) {}

  /// After a warm-up of each, the sides take `count` turns, so that they meet the same noise.
  static Status interleave(const std::vector<Trials*>& sides, int count);

  Measure seconds() const;
  /// For trials that each do `count` of something.
  Measure per_second(size_t count) const { return static_cast<double>(count) / seconds(); }
  Measure latency_ms(double percentile) const;

 private:
  std::function<Result<Timing>()> trial_;
  std::vector<Timing> timings_;
};

}  // namespace arbiter::bench
