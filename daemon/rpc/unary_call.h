#pragma once

#include <algorithm>
#include <chrono>

#include "daemon/rpc/backend.h"

namespace arbiter::daemon {

/// What a handler gets. It lives until the reply has been sent.
template <typename Request>
struct Call {
  Backend& backend;
  mutable grpc::ServerContext context;  ///< A handler may add metadata to its reply.
  Request message;
  int64_t timeout_ms = 0;  ///< For a call that has no deadline of gRPC's; 0 is the default.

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

/// Waits for one call at a time. `handle` must call its reply once, on the event loop.
template <typename Request, typename Response, typename Listen>
void serve(Backend& backend, Listen listen, void (*handle)(const Call<Request>&, Reply<Response>)) {
  struct Exchange {
    explicit Exchange(Backend& served_from) : call{served_from} {}
    Call<Request> call;
    grpc::ServerAsyncResponseWriter<Response> writer{&call.context};
  };
  const auto exchange = std::make_shared<Exchange>(backend);
  void* arrival = EventLoop::on([listen, handle, exchange](bool arrived) {
    if (!arrived) return;
    serve(exchange->call.backend, listen, handle);
    handle(exchange->call, [exchange](Result<Response> response) {
      void* sent = EventLoop::on([exchange](bool) {});
      response ? exchange->writer.Finish(*response, grpc::Status::OK, sent)
               : exchange->writer.FinishWithError(to_grpc(response.error()), sent);
    });
  });
  grpc::ServerCompletionQueue* queue = backend.events.queue();
  (backend.service.*listen)(&exchange->call.context, &exchange->call.message, &exchange->writer,
                            queue, queue, arrival);
}

}  // namespace arbiter::daemon
