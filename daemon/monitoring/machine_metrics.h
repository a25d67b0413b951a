#pragma once

#include <filesystem>

#include "daemon/monitoring/metric_list.h"

namespace arbiter::daemon {

// What the system will not tell is left out.
void add_process_metrics(MetricList& out);
void add_disk_metrics(const std::filesystem::path& data, MetricList& out);

}  // namespace arbiter::daemon
