#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

namespace arbiter::daemon {

/// Threads that run tasks, which must not throw. With one thread they run in the order posted.
class Worker {
 public:
  using Task = std::function<void()>;

  explicit Worker(size_t threads);
  ~Worker();

  /// From any thread.
  void post(Task task);

  // There is one timer, for a worker of one thread to use from its tasks.
  void set_timer(int64_t delay_ms, Task task);
  void cancel_timer();

  /// Waits for all tasks, those that they post and the timer. Later tasks are dropped.
  void join();

 private:
  struct Threads;
  std::unique_ptr<Threads> threads_;
};

}  // namespace arbiter::daemon
