#include "daemon/rounds/round_loop.h"

#include <future>
#include <thread>

#include "daemon/counters/counters.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

/// With no quorum, what was taken could wait for ever.
constexpr int64_t kDrainMs = 5000;

// A round's signatures and syncs take as much of a processor as ten calls do. So when a crowd has
// come during one round, the next waits a little for as long as more keep coming.
constexpr size_t kCrowd = 12;
constexpr size_t kEnoughCalls = 96;
constexpr std::chrono::microseconds kPause(700);
constexpr int kMaxPauses = 4;

}  // namespace

Now current_time() {
  return {host::wall_time_ms(), host::steady_time_ms()};
}

void RoundLoop::wake() {
  if (woken_.exchange(true)) return;
  thread_.post([this] {
    gather_calls();
    woken_ = false;
    step();
  });
}

void RoundLoop::gather_calls() {
  size_t calls = new_calls_;
  for (int pauses = 0; pauses < kMaxPauses && calls >= kCrowd && calls < kEnoughCalls; ++pauses) {
    std::this_thread::sleep_for(kPause);
    if (new_calls_ == calls) break;
    calls = new_calls_;
  }
  new_calls_ = 0;
}

void RoundLoop::start(Replica& replica, storage::Chain& chain, Hooks hooks) {
  replica_ = &replica;
  chain_ = &chain;
  hooks_ = std::move(hooks);
  // The first step brings the signer's mark up to the chain, which must come before any reader.
  std::promise<void> started;
  thread_.post([&] {
    running_ = true;
    tick();
    started.set_value();
  });
  started.get_future().wait();
}

Status RoundLoop::submit(Submission& submission) {
  // Here, and not by the round thread, which may itself be waiting for room.
  if (const Status room = hooks_.check_room(); !room)
    return room.error().at("the request is not recorded");
  if (submission.items.size() == 1 && submission.items.front().requests == 1) ++new_calls_;
  submission.queued_at = std::chrono::steady_clock::now();
  ARBITER_TRY(replica_->queue().push(submission));
  wake();
  return {};
}

void RoundLoop::with_replica(std::function<void(Replica&, Now)> task) {
  thread_.post([this, task = std::move(task)] {
    task(*replica_, current_time());
    wake();
  });
}

std::shared_ptr<const ReplicaStatus> RoundLoop::status() const {
  const std::lock_guard lock(status_mutex_);
  const Status room = status_ ? hooks_.check_room() : Status();
  if (room) return status_;
  auto full = std::make_shared<ReplicaStatus>(*status_);
  full->is_disk_full = true;
  full->detail = room.error().message;
  return full;
}

void RoundLoop::drain() {
  std::promise<void> drained;
  with_replica([&](Replica& replica, Now now) {
    replica.drain(now.steady_ms + kDrainMs);
    on_drained_ = [&] { drained.set_value(); };
  });
  drained.get_future().wait();
}

void RoundLoop::stop() {
  thread_.post([this] {
    step();
    running_ = false;
    thread_.cancel_timer();
    if (replica_->failure() || !hooks_.check_room()) return;
    const Status saved = storage::guarded([&] {
      chain_->checkpoint();
      return Status();
    });
    if (!saved) hooks_.on_failure(saved.error());
  });
  thread_.join();
}

void RoundLoop::tick() {
  if (!running_) return;
  counters().ticked_ms = host::steady_time_ms();
  step();
  thread_.set_timer(kTickMs, [this] { tick(); });
}

void RoundLoop::step() {
  if (!running_) return;
  const Status room = hooks_.check_room();
  replica_->pause(room ? std::nullopt : std::optional(room.error()));
  if (replica_->step(current_time())) wake();
  {
    const std::lock_guard lock(status_mutex_);
    status_ = replica_->status();
  }
  const uint64_t certified_id = chain_->history().progress()->certified_id();
  if (std::exchange(announced_id_, certified_id) != certified_id) hooks_.on_certified();
  if (replica_->failure() && !std::exchange(has_failed_, true))
    hooks_.on_failure(*replica_->failure());
  if (on_drained_ && (replica_->is_drained() || has_failed_)) std::exchange(on_drained_, nullptr)();
}

}  // namespace arbiter::daemon
