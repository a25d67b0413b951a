#include "daemon/events/event_loop.h"

namespace arbiter::daemon {

void EventLoop::post(Task task) {
  const std::lock_guard lock(mutex_);
  if (quitting_) return;
  if (posted_.empty()) {
    // A time in the past fires at once, with no trip through gRPC's timer thread. The tag
    // holds nothing, so all that crosses threads is under our mutex, which ThreadSanitizer sees.
    alarm_.Set(queue(), gpr_inf_past(GPR_CLOCK_MONOTONIC), &alarm_);
  }
  posted_.push_back(std::move(task));
}

void EventLoop::run_posted() {
  std::vector<Task> tasks;
  {
    const std::lock_guard lock(mutex_);
    tasks.swap(posted_);
  }
  for (Task& task : tasks) {
    if (!quitting_) std::exchange(task, nullptr)();
  }
}

void EventLoop::run() {
  void* tag = nullptr;
  bool ok = false;
  while (queue_->Next(&tag, &ok)) {
    if (tag == &alarm_) {
      if (!quitting_) run_posted();
      continue;
    }
    const std::unique_ptr<Handler> handler(static_cast<Handler*>(tag));
    // A call can outlive its server's shutdown, and gRPC aborts if it then starts an operation.
    if (!quitting_) (*handler)(ok);
  }
}

void EventLoop::quit() {
  post([this] {
    const std::lock_guard lock(mutex_);
    quitting_ = true;
    queue_->Shutdown();
  });
}

}  // namespace arbiter::daemon
