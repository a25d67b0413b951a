#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bench/harness/report.h"
#include "bench/harness/trials.h"

namespace arbiter::bench {

/// An interpreter on one file, as a whole process.
class Runs {
 public:
  Runs(std::vector<std::string> interpreter, const std::filesystem::path& file,
       const std::filesystem::path& folder);

  Trials trials{[this] { return run(); }};
  std::string output;
  double peak_mb = 0;

 private:
  Result<Timing> run();

  std::vector<std::string> command_;
  std::filesystem::path folder_;
};

/// Of rates.
Figure geometric_mean(const std::vector<Figure>& figures, std::string name);

}  // namespace arbiter::bench
