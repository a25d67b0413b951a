#pragma once

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <thread>

#include "arbiter/v1/arbiter.grpc.pb.h"
#include "daemon/events/event_loop.h"
#include "daemon/rounds/round_loop.h"
#include "daemon/rpc/intake.h"
#include "daemon/rpc/meter.h"
#include "daemon/rpc/server.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxOpenStreams = 1024;
inline constexpr size_t kMaxPendingReads = 4096;
inline constexpr size_t kMaxPendingTrials = 256;
inline constexpr size_t kMaxPendingEnvelopes = 256;
/// Of replies that clients have yet to read. It is only what a client's share is taken of.
inline constexpr size_t kUnreadBytes = size_t{128} << 20;

/// What an open stream is told.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual void on_round() {}
  /// It should answer what it has taken, and end.
  virtual void on_stopping() = 0;
};

/// What calls are served from. It belongs to the event loop's thread.
class Backend {
 public:
  Backend(v1::Arbiter::AsyncService& async_service, EventLoop& event_loop, const Served& served);

  /// Runs `work`, which may wait for the disk, on a reader thread, and then `reply` on this one.
  template <typename T>
  void read(std::function<Result<T>()> work, Reply<T> reply) {
    if (const Status room = begin_read(); !room) return reply(room.error());
    readers_.post([work = std::move(work), done = end_read(std::move(reply))] {
      Result<T> result = storage::guarded(work);
      if (!result) log_if_damage(result.error());
      done(std::move(result));
    });
  }

  /// The same for work that runs a contract. It has a thread of its own, so that no other read
  /// waits behind it, and is dropped if it has not begun by `deadline_ms`, on the steady clock.
  void try_contract(std::function<Result<v1::CheckReply>()> work, int64_t deadline_ms,
                    Reply<v1::CheckReply> reply);

  /// The same for a question that a reader thread passes on, and any thread answers.
  template <typename T>
  void ask_reader(std::function<void(const Reply<T>&)> ask, Reply<T> reply) {
    if (const Status room = begin_read(); !room) return reply(room.error());
    readers_.post([ask = std::move(ask), done = end_read(std::move(reply))] { ask(done); });
  }

  /// The same for a question that the round thread answers, now or later.
  template <typename T>
  void ask_replica(std::function<void(Replica&, Now, Reply<T>)> ask, Reply<T> reply) {
    if (const Status room = begin_read(); !room) return reply(room.error());
    rounds.with_replica(
        [ask = std::move(ask), done = end_read(std::move(reply))](
            Replica& replica, Now now) mutable { ask(replica, now, std::move(done)); });
  }

  /// Checks its signature on any core, and runs `reply` on this thread, perhaps at once. `reply`
  /// must keep the envelope alive.
  void open_envelope(const v1::Envelope& envelope, Reply<Asked> reply);

  Status add_stream(const std::shared_ptr<Stream>& stream, std::string_view client);
  void remove_stream(const std::shared_ptr<Stream>& stream);
  void announce_round() const;
  void begin_stopping();

  /// From another thread, once no call is left.
  void join_readers() {
    readers_.join();
    trials_.join();
    openers_.join();
  }

  v1::Arbiter::AsyncService& service;
  EventLoop& events;
  const storage::History& history;
  RoundLoop& rounds;
  FoldService& folds;
  const Intake intake;
  Meter meter;
  const crypto::PublicKey public_key;

 private:
  static void log_if_damage(const Error& failure);
  Status begin_read();

  /// Gives a reply for another thread to call once, which runs `reply` on this one.
  template <typename T>
  Reply<T> end_read(Reply<T> reply) {
    return [this, reply = std::move(reply)](Result<T> result) mutable {
      events.post([this, reply = std::move(reply), result = std::move(result)]() mutable {
        --pending_reads_;
        reply(std::move(result));
      });
    };
  }

  std::map<std::shared_ptr<Stream>, Fairness::Hold> streams_;
  size_t pending_reads_ = 0;
  std::atomic<size_t> pending_trials_ = 0;
  std::atomic<bool> stopping_ = false;
  Worker readers_{2};
  Worker trials_{1};
  size_t pending_envelopes_ = 0;
  Worker openers_{std::clamp(std::thread::hardware_concurrency(), 1U, 16U)};
};

/// Adds the hint of a refusal for load to the call's trailing metadata.
grpc::Status to_grpc(const Status& status, grpc::ServerContext& context);
Error stopping_error();

// Each waits for calls of its kind until the server shuts down.
void serve_decision_calls(Backend& backend);
void serve_network_calls(Backend& backend);
void serve_fold_calls(Backend& backend);
void serve_governance_calls(Backend& backend);
void serve_contract_calls(Backend& backend);
void serve_admit_streams(Backend& backend);
void serve_paged_streams(Backend& backend);

}  // namespace arbiter::daemon
