#include <algorithm>
#include <charconv>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "cli/client/client.h"
#include "cli/client/connection.h"
#include "cli/client/watchdog.h"
#include "cli/client/wire.h"
#include "cli/output/console.h"
#include "host/grpc_metadata.h"

namespace arbiter::cli {
namespace {

constexpr size_t kMaxRequestsPerMessage = 1000;
constexpr size_t kMaxMessageBytes = size_t{1} << 20;
/// More than the tag and length around a request.
constexpr size_t kFramingBytes = 8;
/// More than the fields of a message, or of an envelope, besides its requests.
constexpr size_t kOwnFieldsBytes = 128;
/// Enough to keep the daemon busy. It also bounds what is in doubt when the daemon goes away.
constexpr size_t kMaxUnansweredMessages = 4;
/// While the daemon limits us: between two notes, and between two looks for an interruption.
constexpr std::chrono::seconds kNotePause(30);
constexpr std::chrono::milliseconds kNap(50);

/// The daemon gives up a little before this side does, so that it can say where requests stand.
uint32_t daemon_timeout_ms(std::chrono::milliseconds timeout) {
  return static_cast<uint32_t>(
      (timeout - std::min(timeout / 5, std::chrono::milliseconds(2000))).count());
}

/// One AdmitStream call. A thread of its own writes, while the caller's reads.
class AdmitStream {
 public:
  AdmitStream(const Connection& connection, const AdmitSettings& settings,
              const std::function<bool()>& should_stop)
      : connection_(connection),
        settings_(settings),
        should_stop_(should_stop),
        stream_(connection.stub->AdmitStream(&context_)) {}

  StreamEnd run(const input::RequestSource& source, size_t skip,
                const Client::Visitor<StreamedAnswer>& visit) {
    Watchdog watchdog(connection_.timeout, [this] { context_.TryCancel(); });
    std::thread writer([&] {
      if (write_all(source, skip) || should_stop_()) stream_->WritesDone();
    });

    v1::AdmitStreamReply reply;
    Status visited;
    while (visited && watchdog.guard([&] { return stream_->Read(&reply); })) {
      visited = visit_reply(reply, visit);
    }
    if (!visited) context_.TryCancel();
    stop_writing();
    writer.join();
    const grpc::Status status = stream_->Finish();

    if (!visited || answered_ == source.size() - skip) return {visited, sent_};
    if (should_stop_() && answered_ == sent_) return {{}, sent_};
    if (watchdog.has_fired()) return {connection_.timed_out(), sent_};
    // The daemon answers all before a message that it refuses whole, and takes none after it.
    const bool is_refused = status.error_code() == grpc::INVALID_ARGUMENT ||
                            status.error_code() == grpc::UNAUTHENTICATED || retry_after();
    if (!status.ok()) return {connection_.failure(status), is_refused ? answered_ : sent_};
    return {error(ErrorCode::kUnavailable, "the daemon ended the stream early"), sent_};
  }

  /// After `run`: how long to wait, if the daemon ended the stream for a limit on load.
  std::optional<std::chrono::milliseconds> retry_after() const {
    const auto& trailers = context_.GetServerTrailingMetadata();
    const auto hint = trailers.find(host::kRetryAfterKey);
    uint32_t wait_ms = 0;
    if (hint == trailers.end() ||
        std::from_chars(hint->second.begin(), hint->second.end(), wait_ms).ec != std::errc())
      return std::nullopt;
    return std::chrono::milliseconds(wait_ms);
  }

 private:
  Status write_all(const input::RequestSource& source, size_t skip) {
    size_t number = 0;
    const auto add = [&](input::LocatedRequest& located) -> Status {
      if (++number <= skip) return {};
      if (settings_.signer) {
        ARBITER_TRY(make_room(bytes_in_envelope(located.request), ledger::kMaxEnvelopeBytes));
        unsealed_.push_back(std::move(located.request));
      } else {
        v1::Request request;
        write_request(located.request, request);
        ARBITER_TRY(make_room(request.ByteSizeLong() + kFramingBytes, kMaxMessageBytes));
        *message_.add_requests() = std::move(request);
      }
      message_lines_.push_back(located.line);
      return {};
    };
    ARBITER_TRY(source.for_each(add));
    return send_message();
  }

  Status make_room(size_t size_bytes, size_t limit_bytes) {
    if (message_lines_.size() == kMaxRequestsPerMessage ||
        message_bytes_ + size_bytes > limit_bytes) {
      ARBITER_TRY(send_message());
    }
    message_bytes_ += size_bytes;
    return {};
  }

  /// The reader finds out why a write failed, so the error here says little.
  Status send_message() {
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock,
                    [this] { return stopped_ || unanswered_.size() < kMaxUnansweredMessages; });
      if (stopped_ || should_stop_()) return error(ErrorCode::kUnavailable, "the stream is closed");
      sent_ += message_lines_.size();
      unanswered_.push_back(std::exchange(message_lines_, {}));
    }
    if (settings_.signer) {
      write_envelope(settings_.signer->seal(std::exchange(unsealed_, {})),
                     *message_.mutable_envelope());
    }
    message_.set_timeout_ms(daemon_timeout_ms(connection_.timeout));
    message_.set_finality(static_cast<v1::Finality>(settings_.finality));
    message_.set_omit_receipts(!settings_.with_receipts);
    message_.set_omit_effects(!settings_.streams_effects);
    if (!stream_->Write(message_)) return error(ErrorCode::kUnavailable, "the stream is closed");
    message_.Clear();
    message_bytes_ = kOwnFieldsBytes;
    return {};
  }

  void stop_writing() {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    changed_.notify_one();
  }

  /// The lines of the oldest message that has no reply; empty when there is none.
  std::vector<size_t> take_unanswered() {
    const std::lock_guard lock(mutex_);
    if (unanswered_.empty()) return {};
    std::vector<size_t> lines = std::move(unanswered_.front());
    unanswered_.pop_front();
    changed_.notify_one();
    return lines;
  }

  Status visit_reply(const v1::AdmitStreamReply& reply,
                     const Client::Visitor<StreamedAnswer>& visit) {
    const std::vector<size_t> lines = take_unanswered();
    if (std::ssize(lines) != reply.results_size()) {
      return error(ErrorCode::kUnavailable, "the daemon answered {} requests with {} results",
                   lines.size(), reply.results_size());
    }
    std::vector<StreamedAnswer> answers;
    answers.reserve(lines.size());
    for (const v1::AdmitResult& result : reply.results()) {
      answers.push_back({lines[answers.size()], decision_of(result)});
    }
    answered_ += answers.size();
    return visit(answers);
  }

  Result<Decision> decision_of(const v1::AdmitResult& result) const {
    if (!result.has_refusal()) return read_decision(result.decision());
    return connection_.failure(
        {static_cast<grpc::StatusCode>(result.refusal().code()), result.refusal().message()});
  }

  const Connection& connection_;
  const AdmitSettings settings_;
  const std::function<bool()>& should_stop_;
  grpc::ClientContext context_;
  const std::unique_ptr<grpc::ClientReaderWriter<v1::AdmitStreamRequest, v1::AdmitStreamReply>>
      stream_;

  // The writer's.
  v1::AdmitStreamRequest message_;
  std::vector<ledger::Request> unsealed_;
  std::vector<size_t> message_lines_;
  size_t message_bytes_ = kOwnFieldsBytes;
  size_t sent_ = 0;

  // The reader's.
  size_t answered_ = 0;

  // Shared.
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::vector<size_t>> unanswered_;
  bool stopped_ = false;
};

}  // namespace

StreamEnd Client::admit_all(const input::RequestSource& source, size_t skip,
                            const AdmitSettings& settings, const Visitor<StreamedAnswer>& visit,
                            const std::function<bool()>& should_stop) const {
  using Clock = std::chrono::steady_clock;
  Clock::time_point next_note;
  for (size_t sent = 0;;) {
    AdmitStream stream(*connection_, settings, should_stop);
    const StreamEnd end = stream.run(source, skip + sent, visit);
    sent += end.sent;
    const bool is_limited = !end.status && end.status.error().code == ErrorCode::kExhausted;
    const auto wait = is_limited ? stream.retry_after() : std::nullopt;
    if (!wait) return {end.status, sent};
    if (Clock::now() >= next_note) {
      print_note("waiting, as the daemon says: " + end.status.error().message);
      next_note = Clock::now() + kNotePause;
    }
    for (const auto until = Clock::now() + *wait; Clock::now() < until && !should_stop();)
      std::this_thread::sleep_for(kNap);
    if (should_stop()) return {{}, sent};
  }
}

}  // namespace arbiter::cli
