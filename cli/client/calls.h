#pragma once

#include <functional>

#include "cli/client/connection.h"
#include "cli/client/watchdog.h"

/// The two shapes of a call, for the Client's own sources.
namespace arbiter::cli {

using Stub = v1::Arbiter::Stub;

template <typename Request, typename Reply>
Result<Reply> call(const Connection& connection,
                   grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
                   const Request& request, grpc::ClientContext& context) {
  context.set_deadline(std::chrono::system_clock::now() + connection.timeout);
  Reply reply;
  const grpc::Status status = (*connection.stub.*method)(&context, request, &reply);
  if (!status.ok()) return connection.failure(status);
  return reply;
}

template <typename Request, typename Reply>
Result<Reply> call(const Connection& connection,
                   grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
                   const Request& request) {
  grpc::ClientContext context;
  return call(connection, method, request, context);
}

/// With `is_timed`, the timeout bounds the wait for each reply. `on_open` runs once the daemon has
/// taken the call.
template <typename Request, typename Reply, typename Visit>
Status read_stream(const Connection& connection,
                   std::unique_ptr<grpc::ClientReader<Reply>> (Stub::*method)(grpc::ClientContext*,
                                                                              const Request&),
                   const Request& request, bool is_timed, const Visit& visit,
                   const std::function<Status()>& on_open = nullptr) {
  grpc::ClientContext context;
  const auto stream = (*connection.stub.*method)(&context, request);
  Watchdog watchdog(connection.timeout, [&] { context.TryCancel(); });

  Reply reply;
  const auto read = [&] { return stream->Read(&reply); };
  Status visited;
  if (on_open) {
    stream->WaitForInitialMetadata();
    visited = on_open();
  }
  while (visited && (is_timed ? watchdog.guard(read) : read())) visited = visit(reply);
  if (!visited) context.TryCancel();
  const grpc::Status status = stream->Finish();
  if (!visited || status.ok()) return visited;
  return watchdog.has_fired() ? connection.timed_out() : connection.failure(status);
}

}  // namespace arbiter::cli
