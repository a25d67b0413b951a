#include "bench/harness/trials.h"

#include <algorithm>
#include <cmath>

#include "bench/harness/interruption.h"

namespace arbiter::bench {

double percentile_of(std::vector<double> samples, double percentile) {
  ARBITER_INVARIANT(!samples.empty() && percentile > 0 && percentile <= 100);
  const double rank = std::ceil(percentile * static_cast<double>(samples.size()) / 100);
  const auto chosen = samples.begin() + static_cast<ptrdiff_t>(rank) - 1;
  std::nth_element(samples.begin(), chosen, samples.end());
  return *chosen;
}

namespace {

Measure measure_of(const std::vector<double>& trials) {
  const double median = percentile_of(trials, 50);
  const auto [least, most] = std::minmax_element(trials.begin(), trials.end());
  return {median, *least, *most, trials.size()};
}

}  // namespace

Status Trials::interleave(const std::vector<Trials*>& sides, int count) {
  for (Trials* side : sides) ARBITER_TRY(side->trial_());
  // The order alternates, as a trial can leave work behind that slows the next.
  std::vector<Trials*> order = sides;
  for (int turn = 0; turn < count; ++turn) {
    for (Trials* side : order) {
      ARBITER_TRY(check_interruption());
      ARBITER_ASSIGN(side->timings_.emplace_back(), side->trial_());
    }
    std::reverse(order.begin(), order.end());
  }
  return {};
}

Measure Trials::seconds() const {
  std::vector<double> each;
  for (const Timing& timing : timings_) each.push_back(timing.seconds);
  return measure_of(each);
}

Measure Trials::latency_ms(double percentile) const {
  std::vector<double> each;
  for (const Timing& timing : timings_) {
    each.push_back(percentile_of(timing.latencies_ms, percentile));
  }
  return measure_of(each);
}

}  // namespace arbiter::bench
