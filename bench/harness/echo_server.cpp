#include "bench/harness/echo_server.h"

#include <cstdio>
#include <memory>
#include <vector>

#include <absl/synchronization/mutex.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "arbiter/v1/arbiter.grpc.pb.h"

namespace arbiter::bench {
namespace {

/// More than any load keeps in flight, so that no call waits for a place.
constexpr size_t kEchoPlaces = 512;

/// A registered method costs gRPC less than a generic one, and a raw one parses nothing.
using EchoService = v1::Arbiter::WithRawMethod_Check<v1::Arbiter::AsyncService>;

struct EchoCall {
  grpc::ServerContext context;
  grpc::ByteBuffer message;
  grpc::ServerAsyncResponseWriter<grpc::ByteBuffer> writer{&context};
  bool is_answered = false;
};
using EchoPlace = std::unique_ptr<EchoCall>;

}  // namespace

Error serve_echo() {
  // The daemon's settings, so that the two differ only in their work.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_DEADLINE_CHECKS, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_COMPRESSION, 0);
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  EchoService service;
  builder.RegisterService(&service);
  const auto queue = builder.AddCompletionQueue();
  const auto server = builder.BuildAndStart();
  if (!server) return error(ErrorCode::kIo, "the echo cannot listen on loopback");

  const auto await_call = [&](EchoPlace& place) {
    place = std::make_unique<EchoCall>();
    service.RequestCheck(&place->context, &place->message, &place->writer, queue.get(), queue.get(),
                         &place);
  };
  std::vector<EchoPlace> places(kEchoPlaces);
  for (EchoPlace& place : places) await_call(place);
  fmt::print("listening on 127.0.0.1:{}\n", port);
  std::fflush(stdout);

  void* tag = nullptr;
  bool ok = false;
  while (queue->Next(&tag, &ok)) {
    EchoPlace& place = *static_cast<EchoPlace*>(tag);
    if (ok && !place->is_answered) {
      place->is_answered = true;
      place->writer.Finish(place->message, grpc::Status::OK, &place);
    } else {
      await_call(place);
    }
  }
  return error(ErrorCode::kUnavailable, "the echo's queue was shut down");
}

}  // namespace arbiter::bench
