#include "daemon/rpc/backend.h"

#include "daemon/counters/counters.h"
#include "daemon/log/log.h"
#include "daemon/rpc/messages.h"
#include "host/clock.h"
#include "host/grpc_metadata.h"

namespace arbiter::daemon {
namespace {

/// A status travels in a header, and clients refuse headers of over 8 KiB. Escaping can triple it.
constexpr size_t kMaxStatusBytes = 2000;

}  // namespace

Backend::Backend(v1::Arbiter::AsyncService& async_service, EventLoop& event_loop,
                 const Served& served)
    : service(async_service),
      events(event_loop),
      history(served.history),
      rounds(served.rounds),
      folds(served.folds),
      intake(history.network(), served.has_shared_log),
      meter(events, served),
      public_key(served.public_key) {
  meter.fairness.set_whole(Limit::kQueue, rounds.queue().limit());
  meter.fairness.set_whole(Limit::kQueueBytes, kMaxQueuedBytes);
  meter.fairness.set_whole(Limit::kStreams, kMaxOpenStreams);
  meter.fairness.set_whole(Limit::kReads, kMaxPendingReads);
  meter.fairness.set_whole(Limit::kContractRuns, kMaxPendingTrials);
  meter.fairness.set_whole(Limit::kFoldWaits, kMaxFoldWaits);
  meter.fairness.set_whole(Limit::kUnreadBytes, kUnreadBytes);
}

Status Backend::begin_read() {
  if (pending_reads_ >= kMaxPendingReads) {
    return error(ErrorCode::kExhausted, "{} reads are waiting, which is the limit; try again later",
                 kMaxPendingReads);
  }
  ++pending_reads_;
  return {};
}

void Backend::try_contract(std::function<Result<v1::CheckReply>()> work, int64_t deadline_ms,
                           Reply<v1::CheckReply> reply) {
  if (pending_trials_ >= kMaxPendingTrials) {
    return reply(error(ErrorCode::kExhausted,
                       "{} dry runs of contracts are waiting, which is the limit; try again later",
                       kMaxPendingTrials));
  }
  if (const Status room = begin_read(); !room) return reply(room.error());
  ++pending_trials_;
  trials_.post([this, work = std::move(work), deadline_ms, done = end_read(std::move(reply))] {
    --pending_trials_;
    if (stopping_) return done(stopping_error());
    if (host::steady_time_ms() >= deadline_ms)
      return done(error(ErrorCode::kTimedOut, "the time ran out behind other dry runs"));
    Result<v1::CheckReply> result = storage::guarded(work);
    if (!result) log_if_damage(result.error());
    done(std::move(result));
  });
}

void Backend::open_envelope(const v1::Envelope& envelope, Reply<Asked> reply) {
  // Past the limit this thread lends a hand, and so takes in no more meanwhile.
  if (pending_envelopes_ >= kMaxPendingEnvelopes) return reply(intake.item_of(envelope));
  ++pending_envelopes_;
  openers_.post([this, &envelope, reply = std::move(reply)]() mutable {
    events.post([this, item = intake.item_of(envelope), reply = std::move(reply)]() mutable {
      --pending_envelopes_;
      reply(std::move(item));
    });
  });
}

void Backend::log_if_damage(const Error& failure) {
  if (failure.code != ErrorCode::kCorrupt && failure.code != ErrorCode::kIo) return;
  counters().storage_errors.add();
  log_error(failure.message);
}

Status Backend::add_stream(const std::shared_ptr<Stream>& stream, std::string_view client) {
  if (stopping_) return stopping_error();
  if (streams_.size() >= kMaxOpenStreams) {
    return error(ErrorCode::kExhausted, "{} streams are open, which is the limit; try again later",
                 kMaxOpenStreams);
  }
  ARBITER_ASSIGN(const Fairness::Hold place, meter.begin_read(client, Limit::kStreams));
  streams_.emplace(stream, place);
  return {};
}

void Backend::remove_stream(const std::shared_ptr<Stream>& stream) {
  if (const auto removed = streams_.extract(stream)) meter.fairness.release(removed.mapped());
}

// These go over a copy, since a stream that ends removes itself.
void Backend::announce_round() const {
  for (const auto& open : std::vector(streams_.begin(), streams_.end())) open.first->on_round();
}

void Backend::begin_stopping() {
  stopping_ = true;
  for (const auto& open : std::vector(streams_.begin(), streams_.end())) open.first->on_stopping();
}

grpc::Status to_grpc(const Status& status, grpc::ServerContext& context) {
  if (status) return grpc::Status::OK;
  counters().count_refusal(status.error());
  if (const std::optional<int64_t> wait_ms = retry_after_ms(status.error()))
    context.AddTrailingMetadata(host::kRetryAfterKey, std::to_string(*wait_ms));
  std::string message = status.error().message;
  if (message.size() > kMaxStatusBytes) {
    size_t end = kMaxStatusBytes;
    while (end > 0 && (message[end] & 0xC0) == 0x80) --end;
    message.replace(end, std::string::npos, "...");
  }
  return {static_cast<grpc::StatusCode>(status_code_of(status.error())), message};
}

Error stopping_error() {
  return {ErrorCode::kUnavailable, "the arbiter is stopping"};
}

}  // namespace arbiter::daemon
