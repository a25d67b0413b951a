#include "bench/harness/process_runs.h"

#include <algorithm>
#include <charconv>

#include "bench/harness/child_process.h"
#include "host/files.h"

namespace arbiter::bench {

ProcessRuns::ProcessRuns(std::vector<std::string> command, const std::filesystem::path& file,
                         std::filesystem::path folder)
    : command_(std::move(command)), folder_(std::move(folder)) {
  // A child of this process would inherit its peak; one of `time` starts small.
  command_.insert(command_.begin(), {"time", "--format=%M", "--output", folder_ / "peak"});
  command_.push_back(file);
}

Result<Timing> ProcessRuns::run() {
  const Clock::time_point start = Clock::now();
  ARBITER_ASSIGN(ChildProcess child, ChildProcess::start(command_, folder_ / "output"));
  ARBITER_ASSIGN(output, child.finish());
  const Timing timing{.seconds = seconds_since(start)};
  ARBITER_ASSIGN(const std::string peak, host::read_file(folder_ / "peak", 100));
  int64_t kib = 0;
  std::from_chars(peak.data(), peak.data() + peak.size(), kib);
  peak_mb = std::max(peak_mb, static_cast<double>(kib) * 1024 / 1e6);
  return timing;
}

}  // namespace arbiter::bench
