#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "daemon/replica/replica.h"
#include "daemon/rounds/worker.h"

namespace arbiter::daemon {

/// The round thread: it gives a replica the time, and steps it whenever there is work. Its methods
/// are for any thread, and replies and hooks run on its own.
class RoundLoop {
 public:
  struct Hooks {
    std::function<void()> on_certified;
    /// Storage has failed, and the replica answers everything with an error.
    std::function<void(const Error&)> on_failure;
    /// Fails while the disk is full. It is called on any thread.
    std::function<Status()> check_room = [] { return Status(); };
  };

  /// It may be woken before `start`, so that the replica's ports can be made with that.
  void wake();
  /// Both must live until `stop` has returned.
  void start(Replica& replica, storage::Chain& chain, Hooks hooks);

  /// As AdmissionQueue::push.
  Status submit(Submission& submission);
  /// Runs `task` between two steps.
  void with_replica(std::function<void(Replica&, Now)> task);

  const AdmissionQueue& queue() const { return replica_->queue(); }
  std::shared_ptr<const ReplicaStatus> status() const;

  // Stopping takes two steps, so that what still holds the loop can finish in between.
  /// Refuses new work, and returns when all that was taken is answered.
  void drain();
  /// Saves the state, and ends the thread.
  void stop();

 private:
  void gather_calls();
  void step();
  void tick();

  Replica* replica_ = nullptr;
  storage::Chain* chain_ = nullptr;
  Hooks hooks_;
  std::atomic<bool> woken_ = false;
  std::atomic<size_t> new_calls_ = 0;  ///< Submissions of one request, since the last step.
  mutable std::mutex status_mutex_;
  std::shared_ptr<const ReplicaStatus> status_;

  // The round thread's own.
  bool running_ = false;
  bool has_failed_ = false;
  uint64_t announced_id_ = 0;
  Worker::Task on_drained_;

  Worker thread_{1};
};

Now current_time();

}  // namespace arbiter::daemon
