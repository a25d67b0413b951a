#include "cli/client/watchdog.h"

namespace arbiter::cli {

Watchdog::Watchdog(std::chrono::seconds limit, std::function<void()> interrupt)
    : limit_(limit), interrupt_(std::move(interrupt)), thread_([this] { watch(); }) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

bool Watchdog::guard(const std::function<bool()>& wait) {
  set_deadline(std::chrono::steady_clock::now() + limit_);
  const bool result = wait();
  set_deadline(std::nullopt);
  return result;
}

bool Watchdog::has_fired() const {
  const std::lock_guard lock(mutex_);
  return fired_;
}

void Watchdog::set_deadline(Deadline deadline) {
  const std::lock_guard lock(mutex_);
  deadline_ = deadline;
  changed_.notify_one();
}

void Watchdog::watch() {
  std::unique_lock lock(mutex_);
  while (!closing_ && !fired_) {
    if (const Deadline deadline = deadline_; !deadline) {
      changed_.wait(lock);
    } else if (std::chrono::steady_clock::now() < *deadline) {
      changed_.wait_until(lock, *deadline);
    } else {
      fired_ = true;
      interrupt_();
    }
  }
}

}  // namespace arbiter::cli
