#pragma once

#include <chrono>
#include <cstddef>
#include <string>

namespace arbiter::cli {

/// A bar on standard error, if that is a terminal and the work takes long enough to need one.
class ProgressBar {
 public:
  /// With `output_scrolls`, lines on the same terminal show the progress, so there is no bar.
  ProgressBar(size_t total, bool output_scrolls, std::string unit = "");
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  void show(size_t done);
  /// Call it before printing to the terminal.
  void erase();

 private:
  size_t total_;
  std::string unit_;
  bool enabled_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace arbiter::cli
