#include "daemon/monitoring/metric_list.h"

#include <limits>

#include <prometheus/text_serializer.h>

namespace arbiter::daemon {

MetricList& MetricList::gauge(std::string_view name, std::string_view help) {
  return begin(name, help, prometheus::MetricType::Gauge);
}

MetricList& MetricList::counter(std::string_view name, std::string_view help) {
  return begin(name, help, prometheus::MetricType::Counter);
}

MetricList& MetricList::begin(std::string_view name, std::string_view help,
                              prometheus::MetricType type) {
  families_.push_back({fmt::format("arbiterd_{}", name), std::string(help), type});
  return *this;
}

MetricList& MetricList::add_sample(double value, Labels labels) {
  // The serialiser reads the one that fits the family's type.
  families_.back().metric.push_back(
      {.label = std::move(labels), .counter = {value}, .gauge = {value}});
  return *this;
}

void MetricList::histogram(std::string_view name, std::string_view help,
                           const LatencyHistogram& latency) {
  begin(name, help, prometheus::MetricType::Histogram);
  prometheus::ClientMetric::Histogram& out = families_.back().metric.emplace_back().histogram;
  for (size_t i = 0; i < latency.buckets.size(); ++i) {
    out.sample_count += latency.buckets[i].get();
    out.bucket.push_back({out.sample_count, i < kLatencyBoundsUs.size()
                                                ? static_cast<double>(kLatencyBoundsUs[i]) / 1e6
                                                : std::numeric_limits<double>::infinity()});
  }
  out.sample_sum = static_cast<double>(latency.sum_us.get()) / 1e6;
}

std::string MetricList::text() && {
  std::erase_if(families_, [](const auto& family) { return family.metric.empty(); });
  return prometheus::TextSerializer().Serialize(families_);
}

}  // namespace arbiter::daemon
