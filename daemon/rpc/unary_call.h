#pragma once

#include <algorithm>
#include <chrono>
#include <type_traits>

#include "daemon/rpc/backend.h"
#include "engine/contracts/requests.h"
#include "host/grpc_metadata.h"

namespace arbiter::daemon {

/// What a handler gets. It lives until the reply has been sent.
template <typename Request>
struct Call {
  Backend& backend;
  mutable grpc::ServerContext context;  ///< A handler may add metadata to its reply.
  Request message;
  int64_t timeout_ms = 0;  ///< For a call that has no deadline of gRPC's; 0 is the default.
  std::string client;

  /// A little before the client's, so that it hears where its request stands.
  int64_t deadline_ms() const {
    using std::chrono::system_clock;
    const system_clock::time_point deadline = context.deadline();
    if (deadline == system_clock::time_point::max())
      return backend.intake.deadline_after(timeout_ms);
    const int64_t left_ms =
        std::chrono::duration_cast<std::chrono::milliseconds>(deadline - system_clock::now())
            .count();
    const int64_t margin_ms =
        std::min(left_ms / 2, std::clamp<int64_t>(left_ms / 10, 3 * kTickMs, 1000));
    return backend.intake.deadline_after(std::max<int64_t>(left_ms - margin_ms, 1));
  }
};

/// Such a call is counted when it submits its request.
template <typename Request, typename Response>
inline constexpr bool kAdmits =
    std::is_same_v<Response, v1::Decision> && !std::is_same_v<Request, v1::GetReceiptRequest>;

/// Counts a call that only reads against its client. The place is its own until it has its answer.
template <typename Response, typename Request>
Result<Fairness::Hold> place_for(const Call<Request>& call) {
  Meter& meter = call.backend.meter;
  if (kAdmits<Request, Response> || std::is_same_v<Response, v1::Status> || !meter.fairness.is_on())
    return Fairness::Hold();
  Limit limit = Limit::kReads;
  std::optional<std::string_view> caller;
  if constexpr (std::is_same_v<Request, v1::CheckRequest>) {
    caller = call.message.request().caller();
    if (contracts::operation_kind(call.message.request().tool())) limit = Limit::kContractRuns;
  } else if constexpr (std::is_same_v<Request, v1::CallContractRequest>) {
    caller = call.message.run().caller();
    limit = Limit::kContractRuns;
  } else if (std::is_same_v<Response, v1::FoldProof> || std::is_same_v<Response, v1::FoldState>) {
    limit = Limit::kFoldWaits;
  }
  return meter.begin_read(call.client, limit, call.message.ByteSizeLong(), caller);
}

template <typename Request, typename Response>
struct UnaryExchange {
  /// What gRPC keeps for a call besides its reply, roughly.
  static constexpr size_t kCallBytes = 8 << 10;
  /// A refusal in their place would hide that something is recorded, or that the daemon is alive.
  static constexpr bool kIsOwed = kAdmits<Request, Response> ||
                                  std::is_same_v<Response, v1::ActReply> ||
                                  std::is_same_v<Response, v1::Status>;

  explicit UnaryExchange(Backend& served_from) : call{served_from} {}

  Status begin() {
    Meter& meter = call.backend.meter;
    call.client = meter.client_of(call.context);
    if (const auto excess = meter.fairness.check_share(call.client, Limit::kUnreadBytes);
        excess && !std::is_same_v<Response, v1::Status>) {
      if (kIsOwed) call.context.AddTrailingMetadata(host::kNotRecordedKey, "true");
      return excess->reported();
    }
    ARBITER_ASSIGN(place, place_for<Response>(call));
    return {};
  }

  static void finish(const std::shared_ptr<UnaryExchange>& self, Result<Response> response) {
    Meter& meter = self->call.backend.meter;
    const std::string& client = self->call.client;
    meter.fairness.release(self->place);
    if (response && !kIsOwed) {
      if (const auto excess = meter.fairness.check_share(client, Limit::kUnreadBytes))
        response = excess->reported();
    }
    // A status alone needs no room at the client.
    if (!response) {
      return self->writer.FinishWithError(to_grpc(response.error(), self->call.context),
                                          EventLoop::on([self](bool) {}));
    }
    if (meter.fairness.is_on()) {
      self->place =
          meter.fairness.hold(client, Limit::kUnreadBytes, response->ByteSizeLong() + kCallBytes);
    }
    self->send = meter.begin_send(self->call.context, client);
    self->writer.Finish(*response, grpc::Status::OK, EventLoop::on([self](bool) {
      self->call.backend.meter.end_send(self->send);
      self->call.backend.meter.fairness.release(self->place);
    }));
  }

  Call<Request> call;
  grpc::ServerAsyncResponseWriter<Response> writer{&call.context};
  Fairness::Hold place;  ///< Among those who wait, and then among unread replies.
  Meter::Send send;
};

/// Waits for one call at a time. `handle` must call its reply once, on the event loop.
template <typename Request, typename Response, typename Listen>
void serve(Backend& backend, Listen listen, void (*handle)(const Call<Request>&, Reply<Response>)) {
  using Exchange = UnaryExchange<Request, Response>;
  const auto exchange = std::make_shared<Exchange>(backend);
  void* arrival = EventLoop::on([listen, handle, exchange](bool arrived) {
    if (!arrived) return;
    serve(exchange->call.backend, listen, handle);
    if (const Status begun = exchange->begin(); !begun)
      return Exchange::finish(exchange, begun.error());
    handle(exchange->call, [exchange](Result<Response> response) {
      Exchange::finish(exchange, std::move(response));
    });
  });
  grpc::ServerCompletionQueue* queue = backend.events.queue();
  (backend.service.*listen)(&exchange->call.context, &exchange->call.message, &exchange->writer,
                            queue, queue, arrival);
}

}  // namespace arbiter::daemon
