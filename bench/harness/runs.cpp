#include "bench/harness/runs.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "bench/harness/child_process.h"
#include "host/files.h"

namespace arbiter::bench {

Runs::Runs(std::vector<std::string> interpreter, const std::filesystem::path& file,
           const std::filesystem::path& folder)
    : command_(std::move(interpreter)), folder_(folder) {
  // A child of this process would inherit its peak; one of `time` starts small.
  command_.insert(command_.begin(), {"time", "--format=%M", "--output", folder / "peak"});
  command_.push_back(file);
}

Result<Timing> Runs::run() {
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

Figure geometric_mean(const std::vector<Figure>& figures, std::string name) {
  Figure mean{std::move(name), "/s", 1, 1};
  for (const Figure& figure : figures) {
    mean.value *= std::pow(figure.value, 1.0 / static_cast<double>(figures.size()));
    mean.peer *= std::pow(figure.peer, 1.0 / static_cast<double>(figures.size()));
  }
  return mean;
}

}  // namespace arbiter::bench
