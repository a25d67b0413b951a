#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include <grpcpp/alarm.h>
#include <grpcpp/completion_queue.h>

namespace arbiter::daemon {

/// The one thread on which every call lives, so that calls need no locks. gRPC's callback API
/// would do this too, but in version 1.51 it sleeps for 100 ms at a time when idle.
class EventLoop {
 public:
  using Handler = std::function<void(bool ok)>;
  using Task = std::function<void()>;

  explicit EventLoop(std::unique_ptr<grpc::ServerCompletionQueue> queue)
      : queue_(std::move(queue)) {}

  grpc::ServerCompletionQueue* queue() const { return queue_.get(); }

  /// A tag for one operation. It keeps what the handler captures alive until that completes.
  static void* on(Handler handler) { return new Handler(std::move(handler)); }
  /// For a tag that gRPC will never deliver.
  static void discard(void* tag) { delete static_cast<Handler*>(tag); }

  /// From any thread. Tasks run in order.
  void post(Task task);

  /// Returns after `quit`.
  void run();
  /// From any thread, once the server has shut down. Later tasks are dropped.
  void quit();

 private:
  void run_posted();

  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::mutex mutex_;
  std::vector<Task> posted_;
  grpc::Alarm alarm_;
  bool quitting_ = false;
};

}  // namespace arbiter::daemon
