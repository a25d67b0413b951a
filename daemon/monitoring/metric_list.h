#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <prometheus/metric_family.h>

#include "daemon/counters/counters.h"

namespace arbiter::daemon {

/// The metrics of one scrape. Each name is given the prefix `arbiterd_`.
class MetricList {
 public:
  using Labels = std::vector<prometheus::ClientMetric::Label>;

  /// Begins a family, to which `add` adds. One that stays empty is left out.
  MetricList& gauge(std::string_view name, std::string_view help);
  MetricList& counter(std::string_view name, std::string_view help);

  template <typename Number>
  MetricList& add(Number value, Labels labels = {}) {
    return add_sample(static_cast<double>(value), std::move(labels));
  }

  void histogram(std::string_view name, std::string_view help, const LatencyHistogram& latency);

  /// In Prometheus's text format.
  std::string text() &&;

 private:
  MetricList& begin(std::string_view name, std::string_view help, prometheus::MetricType type);
  MetricList& add_sample(double value, Labels labels);

  std::vector<prometheus::MetricFamily> families_;
};

inline double seconds_of(int64_t milliseconds) {
  return static_cast<double>(milliseconds) / 1e3;
}

}  // namespace arbiter::daemon
