#pragma once

#include <memory>
#include <set>

#include "arbiter/v1/arbiter.grpc.pb.h"
#include "daemon/events/event_loop.h"
#include "daemon/rounds/round_loop.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxOpenStreams = 1024;
inline constexpr size_t kMaxPendingReads = 4096;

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
  Backend(v1::Arbiter::AsyncService& async_service, EventLoop& event_loop,
          const storage::Chain& read_chain, RoundLoop& round_loop, const crypto::PublicKey& own_key)
      : service(async_service),
        events(event_loop),
        chain(read_chain),
        rounds(round_loop),
        public_key(own_key) {}

  /// Runs `work`, which may wait for the disk, on a reader thread, and then `reply` on this one.
  template <typename T>
  void read(std::function<Result<T>()> work, Reply<T> reply) {
    if (const Status room = begin_read(); !room) return reply(room.error());
    readers_.post([this, work = std::move(work), reply = end_read(std::move(reply))]() mutable {
      try {
        reply(work());
      } catch (const storage::Failure& failure) {
        reply(logged(failure.error()));
      }
    });
  }

  /// Counts a read that some other thread will do. Then `end_read` must follow.
  Status begin_read();
  /// Gives a reply for that thread to call once, which runs `reply` on this one.
  template <typename T>
  Reply<T> end_read(Reply<T> reply) {
    return [this, reply = std::move(reply)](Result<T> result) mutable {
      events.post([this, reply = std::move(reply), result = std::move(result)]() mutable {
        --pending_reads_;
        reply(std::move(result));
      });
    };
  }

  Status add_stream(const std::shared_ptr<Stream>& stream);
  void remove_stream(const std::shared_ptr<Stream>& stream) { streams_.erase(stream); }
  void announce_round() const;
  void begin_stopping();

  /// From another thread, once no call is left.
  void join_readers() { readers_.join(); }

  v1::Arbiter::AsyncService& service;
  EventLoop& events;
  const storage::Chain& chain;
  RoundLoop& rounds;
  const crypto::PublicKey public_key;

 private:
  static Error logged(Error failure);

  std::set<std::shared_ptr<Stream>> streams_;
  size_t pending_reads_ = 0;
  bool stopping_ = false;
  Worker readers_{2};
};

grpc::Status to_grpc(const Status& status);
Error stopping_error();

// Each waits for calls of its kind until the server shuts down.
void serve_unary_calls(Backend& backend);
void serve_admit_streams(Backend& backend);
void serve_ledger_streams(Backend& backend);

}  // namespace arbiter::daemon
