#include <deque>
#include <numeric>

#include "daemon/rpc/backend.h"
#include "daemon/rpc/messages.h"
#include "host/clock.h"
#include "host/grpc_metadata.h"

namespace arbiter::daemon {
namespace {

constexpr int kMaxRequestsPerMessage = 1024;
// A stream is not read while this much of it waits for a decision or for the client to read.
constexpr size_t kWindowRequests = 8192;
constexpr size_t kWindowBytes = size_t{8} << 20;
constexpr size_t kWindowArrivals = 128;

/// Messages are decided and answered in order. Once one cannot be taken, no later one is.
class AdmitStream final : public Stream, public std::enable_shared_from_this<AdmitStream> {
 public:
  explicit AdmitStream(Backend& backend) : backend_(backend) {}

  void listen() {
    grpc::ServerCompletionQueue* queue = backend_.events.queue();
    backend_.service.RequestAdmitStream(&context_, &stream_, queue, queue,
                                        then([this](bool arrived) {
                                          if (!arrived) return;
                                          serve_admit_streams(backend_);
                                          start();
                                        }));
  }

  void on_stopping() override {
    if (!ending_) ending_ = stopping_error();
    advance();
  }

 private:
  /// A message that has been read. Envelopes are opened side by side, and taken in turn.
  struct Arrival {
    v1::AdmitStreamRequest message;
    std::optional<Result<Asked>> opened;

    bool is_ready() const { return opened || !message.has_envelope(); }
    size_t size_bytes() const { return message.envelope().body().size(); }
  };

  struct Message {
    /// A refusal for each request that is bad input, and a blank for each that was submitted.
    v1::AdmitStreamReply reply;
    size_t size_bytes = 0;
    bool omits_effects = false;
    bool decided = false;
    Fairness::Hold unread;

    size_t weight() const { return std::max(reply.results_size(), 1); }
  };

  void start() {
    client_ = backend_.meter.client_of(context_);
    const auto asked = context_.client_metadata().find(host::kLimitedCallersKey);
    const bool is_asked = asked != context_.client_metadata().end();
    refuses_callers_ = is_asked && asked->second == "refuse";
    if (is_asked && !refuses_callers_ && asked->second != "wait") {
      ending_ = invalid("{}: expected wait or refuse", host::kLimitedCallersKey);
    } else if (const Status room = backend_.add_stream(shared_from_this(), client_); !room) {
      ending_ = room;
    }
  }

  void* once_sent(EventLoop::Handler handler) {
    return then(backend_.meter.timing_send(context_, client_, std::move(handler)));
  }

  void* then(EventLoop::Handler handler) {
    return EventLoop::on([self = shared_from_this(), handler = std::move(handler)](bool ok) {
      handler(ok);
      if (ok || self->started_) self->advance();
    });
  }

  void advance() {
    started_ = true;
    if (finished_) return;
    if (held_ && !ending_) submit_held();
    while (!held_ && !ending_ && !arrivals_.empty() && arrivals_.front()->is_ready()) take_next();
    if (!held_ && !ending_ && arrivals_.empty() && has_read_all_) ending_ = Status();
    if (held_ && ending_) {
      let_go();
      messages_.pop_back();
    }
    if (!writing_ && !messages_.empty() && messages_.front().decided) write();
    if (!reading_ && !held_ && !ending_ && !has_read_all_ && has_room()) read();
    if (ending_ && !writing_ && messages_.empty()) {
      finished_ = true;
      stream_.Finish(to_grpc(*ending_, context_),
                     once_sent([this](bool) { backend_.remove_stream(shared_from_this()); }));
    }
  }

  bool has_room() const {
    // Only envelopes are read ahead.
    return open_requests_ < kWindowRequests && open_bytes_ < kWindowBytes &&
           arrivals_.size() < kWindowArrivals &&
           (arrivals_.empty() || arrivals_.back()->message.requests().empty());
  }

  void read() {
    reading_ = true;
    const auto arrival = std::make_shared<Arrival>();
    stream_.Read(&arrival->message, then([this, arrival](bool got_one) {
      reading_ = false;
      has_read_all_ = !got_one;
      if (ending_ || !got_one) return;
      arrivals_.push_back(arrival);
      open_bytes_ += arrival->size_bytes();
      if (!arrival->message.has_envelope()) return;
      backend_.open_envelope(arrival->message.envelope(),
                             [self = shared_from_this(), arrival](Result<Asked> item) {
                               arrival->opened = std::move(item);
                               self->advance();
                             });
    }));
  }

  void take_next() {
    const std::shared_ptr<Arrival> arrival = std::move(arrivals_.front());
    arrivals_.pop_front();
    open_bytes_ -= arrival->size_bytes();
    if (const Status taken = take(*arrival); !taken) ending_ = taken;
    if (held_) submit_held();
  }

  Status take(Arrival& arrival) {
    const v1::AdmitStreamRequest& incoming = arrival.message;
    if (incoming.requests_size() > kMaxRequestsPerMessage) {
      return invalid("a message holds {} requests, and the limit is {}", incoming.requests_size(),
                     kMaxRequestsPerMessage);
    }
    if (incoming.has_envelope() && incoming.requests_size() > 0)
      return invalid("give requests or an envelope, not both");
    Order order{{.with_receipts = !incoming.omit_receipts(),
                 .deadline_ms = backend_.intake.deadline_after(incoming.timeout_ms()),
                 .line_is_broken = line_is_broken_}};
    Submission& submission = order.submission;
    ARBITER_ASSIGN(submission.finality, from_message(incoming.finality()));
    v1::AdmitStreamReply reply;
    if (incoming.has_envelope()) {
      if (!*arrival.opened) return arrival.opened->error();
      add(*std::move(arrival.opened), order, reply);
    }
    for (const v1::Request& request : incoming.requests())
      add(backend_.intake.item_of(request), order, reply);
    Message& message = messages_.emplace_back(Message{std::move(reply)});
    for (const Submission::Item& item : submission.items) message.size_bytes += item.bytes.size();
    open_requests_ += message.weight();
    open_bytes_ += message.size_bytes;
    message.omits_effects = incoming.omit_effects();
    message.decided = submission.items.empty();
    if (message.decided) return {};
    submission.reply = [self = shared_from_this(),
                        &message](std::vector<AnswerOrFailure> results) mutable {
      EventLoop& events = self->backend_.events;
      events.post([self = std::move(self), &message, results = std::move(results)]() mutable {
        self->on_decided(message, results);
      });
    };
    // The other half of its time is for deciding it.
    paced_until_ms_ = std::midpoint(host::steady_time_ms(), submission.deadline_ms);
    held_ = std::move(order);
    return {};
  }

  void add(Result<Asked> asked, Order& order, v1::AdmitStreamReply& reply) const {
    const size_t requests = asked ? asked->item.requests : 1;
    if (asked && refuses_callers_) {
      if (const auto excess = backend_.meter.check(client_, asked->demand, false))
        asked = excess->reported();
    }
    for (size_t i = 0; i < requests; ++i) {
      v1::AdmitResult& result = *reply.add_results();
      if (!asked) to_message(RequestFailure::unrecorded(asked.error()), result);
    }
    if (asked) order.add(*std::move(asked));
  }

  void let_go() {
    held_.reset();
    if (paced_) backend_.meter.fairness.release(*paced_);
    paced_.reset();
  }

  /// Over a limit, the stream is not read for a while; or ends, if that would be too long.
  void pace(const Excess& excess) {
    bool can_wait = host::steady_time_ms() + excess.retry_ms <= paced_until_ms_;
    if (!paced_) {
      excess.report();
      // A client's paced streams may hold as many bytes again as it may have in the queue.
      const std::string holder = client_ + " in paced streams";
      Fairness& fairness = backend_.meter.fairness;
      if (fairness.check_share(holder, Limit::kQueueBytes)) can_wait = false;
      paced_ = fairness.hold(holder, Limit::kQueueBytes, open_bytes_);
    }
    if (!can_wait) {
      ending_ = excess.refusal();
    } else if (!std::exchange(is_waking_, true)) {
      backend_.meter.call_soon([self = shared_from_this()] {
        self->is_waking_ = false;
        self->advance();
      });
    }
  }

  /// With the queue full, a stream that has requests in it waits for their room.
  void submit_held() {
    Meter& meter = backend_.meter;
    std::optional<Excess> excess = meter.fairness.check_share(client_, Limit::kUnreadBytes);
    if (!excess) {
      excess =
          refuses_callers_ ? meter.check_client(client_, *held_) : meter.check(client_, *held_);
    }
    if (excess) return pace(*excess);
    const Status taken = meter.submit(client_, *held_);
    if (taken) {
      let_go();
      ++submitted_;
    } else if (taken.error().code != ErrorCode::kExhausted || submitted_ == 0) {
      ending_ = taken;
    }
  }

  void on_decided(Message& message, std::vector<AnswerOrFailure>& results) {
    auto next = results.begin();
    for (v1::AdmitResult& result : *message.reply.mutable_results()) {
      if (result.has_refusal()) continue;
      if (*next && message.omits_effects) (*next)->outcome.effects.clear();
      to_message(std::move(*next++), result);
    }
    message.decided = true;
    if (Fairness& fairness = backend_.meter.fairness; fairness.is_on())
      message.unread = fairness.hold(client_, Limit::kUnreadBytes, message.reply.ByteSizeLong());
    --submitted_;
    advance();
  }

  void write() {
    writing_ = true;
    grpc::WriteOptions options;
    // Replies that are ready together share a write to the socket.
    if (messages_.size() > 1 && messages_[1].decided) options.set_buffer_hint();
    // After the client has gone, each write fails at once, and so the messages drain.
    stream_.Write(messages_.front().reply, options, once_sent([this](bool sent) {
                    writing_ = false;
                    open_requests_ -= messages_.front().weight();
                    open_bytes_ -= messages_.front().size_bytes;
                    backend_.meter.fairness.release(messages_.front().unread);
                    messages_.pop_front();
                    if (!sent && !ending_) ending_ = Status();
                  }));
  }

  Backend& backend_;
  grpc::ServerContext context_;
  grpc::ServerAsyncReaderWriter<v1::AdmitStreamReply, v1::AdmitStreamRequest> stream_{&context_};

  std::deque<std::shared_ptr<Arrival>> arrivals_;
  std::deque<Message> messages_;
  std::optional<Order> held_;  ///< That of the last message, until the queue takes it.
  const std::shared_ptr<bool> line_is_broken_ = std::make_shared<bool>(false);
  std::string client_;
  /// A caller over its limit is refused, as by a proxy's wish, so that the others need not wait.
  bool refuses_callers_ = false;
  int64_t paced_until_ms_ = 0;  ///< The longest that `held_` may wait for a limit.
  std::optional<Fairness::Hold> paced_;
  bool is_waking_ = false;
  size_t submitted_ = 0;
  size_t open_requests_ = 0;
  size_t open_bytes_ = 0;
  bool started_ = false;
  bool reading_ = false;
  bool has_read_all_ = false;
  bool writing_ = false;
  bool finished_ = false;
  std::optional<Status> ending_;
};

}  // namespace

void serve_admit_streams(Backend& backend) {
  std::make_shared<AdmitStream>(backend)->listen();
}

}  // namespace arbiter::daemon
