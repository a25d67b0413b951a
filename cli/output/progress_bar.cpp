#include "cli/output/progress_bar.h"

#include <algorithm>

#include <unistd.h>

#include "cli/output/console.h"

namespace arbiter::cli {
namespace {

constexpr size_t kBarColumns = 30;
constexpr std::chrono::milliseconds kRedrawInterval(100);

}  // namespace

ProgressBar::ProgressBar(size_t total, bool output_scrolls, std::string unit)
    : total_(total),
      unit_(unit.empty() ? "" : " " + std::move(unit)),
      enabled_(total > 1 && isatty(STDERR_FILENO) != 0 &&
               !(output_scrolls && isatty(STDOUT_FILENO) != 0)),
      next_draw_(std::chrono::steady_clock::now() + kRedrawInterval) {}

void ProgressBar::show(size_t done) {
  if (!enabled_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + kRedrawInterval;
  drawn_ = true;
  done = std::min(done, total_);
  print_to_stderr(fmt::format("\r[{:<{}}] {:>3}%  {} of {}{}",
                              std::string(done * kBarColumns / total_, '#'), kBarColumns,
                              done * 100 / total_, done, total_, unit_));
}

void ProgressBar::erase() {
  if (drawn_) print_to_stderr("\r\x1b[K");
  drawn_ = false;
}

}  // namespace arbiter::cli
