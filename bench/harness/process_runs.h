#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bench/harness/trials.h"

namespace arbiter::bench {

/// A command that is timed as a whole process.
class ProcessRuns {
 public:
  /// `file` is the last argument. `folder` is for scratch files.
  ProcessRuns(std::vector<std::string> command, const std::filesystem::path& file,
              std::filesystem::path folder);
  ProcessRuns(const ProcessRuns&) = delete;

  Trials trials{[this] { return run(); }};
  std::string output;  ///< Of the last run.
  double peak_mb = 0;

 private:
  Result<Timing> run();

  std::vector<std::string> command_;
  std::filesystem::path folder_;
};

}  // namespace arbiter::bench
