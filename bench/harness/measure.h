#pragma once

#include <cstddef>

namespace arbiter::bench {

/// A positive quantity, over the trials that measured it.
struct Measure {
  /// Of one reading, which has no spread.
  Measure(double reading = 0) : Measure(reading, reading, reading, 1) {}
  Measure(double middle, double lowest, double highest, size_t count)
      : median(middle), least(lowest), most(highest), trials(count) {}

  /// Half the range, as a fraction of the median.
  double spread() const { return (most - least) / 2 / median; }

  double median;
  double least;
  double most;
  size_t trials;
};

inline Measure operator*(const Measure& measure, double factor) {
  return {measure.median * factor, measure.least * factor, measure.most * factor, measure.trials};
}

inline Measure operator/(double amount, const Measure& measure) {
  return {amount / measure.median, amount / measure.most, amount / measure.least, measure.trials};
}

}  // namespace arbiter::bench
