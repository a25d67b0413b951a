#include "bench/harness/connection.h"

#include <algorithm>
#include <chrono>

#include <absl/synchronization/mutex.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include "bench/harness/interruption.h"

namespace arbiter::bench {
namespace {

constexpr std::chrono::seconds kMaxSilence(60);
constexpr std::chrono::milliseconds kInterruptionPollInterval(100);

grpc::ByteBuffer to_buffer(const std::string& message) {
  const grpc::Slice slice(message);
  return {&slice, 1};
}

Status check_status(const grpc::Status& status) {
  if (status.ok()) return {};
  return error(ErrorCode::kUnavailable, "status {}: {}", static_cast<int>(status.error_code()),
               status.error_message());
}

Status check_reply(const Traffic& traffic, const grpc::ByteBuffer& reply) {
  std::vector<grpc::Slice> slices;
  ARBITER_TRY(check_status(reply.Dump(&slices)));
  std::string bytes;
  bytes.reserve(reply.Length());
  for (const grpc::Slice& slice : slices) {
    bytes.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  return traffic.check_reply(bytes);
}

struct Completion {
  void* tag = nullptr;
  bool ok = false;
};

Result<Completion> await_completion(grpc::CompletionQueue& queue) {
  const Clock::time_point deadline = Clock::now() + kMaxSilence;
  do {
    ARBITER_TRY(check_interruption());
    Completion done;
    const auto until = std::chrono::system_clock::now() + kInterruptionPollInterval;
    if (queue.AsyncNext(&done.tag, &done.ok, until) == grpc::CompletionQueue::GOT_EVENT)
      return done;
  } while (Clock::now() < deadline);
  return error(ErrorCode::kUnavailable, "no reply for {} s", kMaxSilence.count());
}

/// gRPC writes into a cancelled call's buffers until its completion has been taken.
void drain(grpc::CompletionQueue& queue) {
  queue.Shutdown();
  Completion done;
  while (queue.Next(&done.tag, &done.ok)) {
  }
}

class UnaryLoad {
 public:
  UnaryLoad(const std::shared_ptr<grpc::Channel>& channel, const Traffic& traffic, Load load)
      : stub_(channel),
        traffic_(traffic),
        messages_(load.messages),
        slots_(std::min(load.in_flight, load.messages)) {}

  ~UnaryLoad() {
    for (Slot& slot : slots_) {
      if (slot) slot->context.TryCancel();
    }
    drain(queue_);
  }

  Result<Timing> run() {
    Timing timing;
    timing.latencies_ms.reserve(messages_);
    const Clock::time_point start = Clock::now();
    for (Slot& slot : slots_) send(slot);
    while (timing.latencies_ms.size() < messages_) {
      ARBITER_ASSIGN(const Completion done, await_completion(queue_));
      Slot& slot = *static_cast<Slot*>(done.tag);
      timing.latencies_ms.push_back(1000 * seconds_since(slot->sent_at));
      ARBITER_TRY(check_status(slot->status));
      ARBITER_TRY(check_reply(traffic_, slot->reply));
      if (sent_ < messages_) send(slot);
    }
    timing.seconds = seconds_since(start);
    return timing;
  }

 private:
  struct Call {
    grpc::ClientContext context;
    std::unique_ptr<grpc::GenericClientAsyncResponseReader> reader;
    grpc::ByteBuffer reply;
    grpc::Status status;
    Clock::time_point sent_at;
  };
  using Slot = std::unique_ptr<Call>;

  void send(Slot& slot) {
    const grpc::ByteBuffer message = to_buffer(traffic_.next_message());
    slot = std::make_unique<Call>();
    slot->sent_at = Clock::now();
    slot->reader = stub_.PrepareUnaryCall(&slot->context, traffic_.method, message, &queue_);
    slot->reader->StartCall();
    slot->reader->Finish(&slot->reply, &slot->status, &slot);
    ++sent_;
  }

  grpc::GenericStub stub_;
  grpc::CompletionQueue queue_;
  const Traffic& traffic_;
  size_t messages_;
  size_t sent_ = 0;
  std::vector<Slot> slots_;
};

class StreamLoad {
 public:
  StreamLoad(const std::shared_ptr<grpc::Channel>& channel, const Traffic& traffic, Load load)
      : traffic_(traffic),
        load_(load),
        stream_(grpc::GenericStub(channel).PrepareCall(&context_, traffic.method, &queue_)) {}

  ~StreamLoad() {
    context_.TryCancel();
    drain(queue_);
  }

  Result<Timing> run() {
    Timing timing;
    const Clock::time_point start = Clock::now();
    stream_->StartCall(&writing_);
    stream_->Read(&reply_, &reply_);
    for (size_t answered = 0; answered < load_.messages;) {
      ARBITER_ASSIGN(const Completion done, await_completion(queue_));
      if (done.tag == &writing_) {
        // After a failed write the read fails too, and finds out why.
        writing_ = !done.ok;
      } else {
        if (!done.ok) return explain_early_end();
        if (answered == sent_at_.size()) return invalid("a reply came that nothing asked for");
        timing.latencies_ms.push_back(1000 * seconds_since(sent_at_[answered]));
        ARBITER_TRY(check_reply(traffic_, reply_));
        if (++answered < load_.messages) stream_->Read(&reply_, &reply_);
      }
      if (!writing_ && sent_at_.size() < std::min(load_.messages, answered + load_.in_flight)) {
        send();
      }
    }
    timing.seconds = seconds_since(start);
    return timing;
  }

 private:
  void send() {
    const grpc::ByteBuffer message = to_buffer(traffic_.next_message());
    writing_ = true;
    sent_at_.push_back(Clock::now());
    stream_->Write(message, &writing_);
  }

  Error explain_early_end() {
    stream_->Finish(&status_, &status_);
    for (Completion done; done.tag != &status_;) {
      ARBITER_ASSIGN(done, await_completion(queue_));
    }
    ARBITER_TRY(check_status(status_));
    return error(ErrorCode::kUnavailable, "the stream ended before its last reply");
  }

  const Traffic& traffic_;
  Load load_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  grpc::ByteBuffer reply_;
  grpc::Status status_;
  bool writing_ = true;  ///< A stream takes one write at a time, and its start counts as one.
  std::vector<Clock::time_point> sent_at_;
};

}  // namespace

Connection::Connection(const std::string& address) {
  // Debian's Abseil searches a graph at each lock. A slow client would pull every ratio towards 1.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A call that is silently sent again would hide a failure.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  channel_ =
      grpc::CreateCustomChannel("ipv4:" + address, grpc::InsecureChannelCredentials(), arguments);
}

Result<Timing> Connection::drive_calls(const Traffic& traffic, Load load) const {
  Result<Timing> timing = UnaryLoad(channel_, traffic, load).run();
  if (!timing) return timing.error().at(traffic.method);
  return timing;
}

Result<Timing> Connection::drive_stream(const Traffic& traffic, Load load) const {
  Result<Timing> timing = StreamLoad(channel_, traffic, load).run();
  if (!timing) return timing.error().at(traffic.method);
  return timing;
}

Result<std::string> Connection::call(std::string_view method, const std::string& message) const {
  std::string kept;
  const auto keep = [&](const std::string& reply) -> Status {
    kept = reply;
    return {};
  };
  ARBITER_TRY(drive_calls({std::string(method), [&] { return message; }, keep}, {.messages = 1}));
  return kept;
}

}  // namespace arbiter::bench
