#include "daemon/peers/link_call.h"

#include <grpcpp/create_channel.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxCauseBytes = 300;

template <typename Context, typename Stream>
class StreamCall : public LinkCall, public std::enable_shared_from_this<LinkCall> {
 public:
  void read(v1::LinkFrame& frame, EventLoop::Handler done) override {
    stream->Read(&frame, then(std::move(done)));
  }

  void write(const v1::LinkFrame& frame, EventLoop::Handler done) override {
    stream->Write(frame, then(std::move(done)));
  }

  void cancel() override { context.TryCancel(); }

  void* then(EventLoop::Handler done) {
    return EventLoop::on(
        [self = shared_from_this(), done = std::move(done)](bool ok) { done(ok); });
  }

  Context context;
  std::unique_ptr<Stream> stream;
};

using CallerStream = grpc::ClientAsyncReaderWriter<v1::LinkFrame, v1::LinkFrame>;
using ListenerStream = grpc::ServerAsyncReaderWriter<v1::LinkFrame, v1::LinkFrame>;

class DialedCall final : public StreamCall<grpc::ClientContext, CallerStream> {
 public:
  void explain_failure(std::function<void(const std::string&)> done) override {
    stream->Finish(&status_, then([this, done = std::move(done)](bool) {
      const std::string cause = status_.error_message().substr(0, kMaxCauseBytes);
      const bool has_cause = !cause.empty() && status_.error_code() != grpc::CANCELLED;
      done(has_cause ? diagnostics::printable(cause) : "the other end closed the link");
    }));
  }

  void refuse(const Error&, EventLoop::Handler done) override {
    cancel();
    done(true);
  }

 private:
  grpc::Status status_;
};

grpc::StatusCode refusal_code(ErrorCode code) {
  if (code == ErrorCode::kDenied) return grpc::UNAUTHENTICATED;
  if (code == ErrorCode::kExhausted) return grpc::RESOURCE_EXHAUSTED;
  if (code == ErrorCode::kUnavailable) return grpc::UNAVAILABLE;
  return grpc::INVALID_ARGUMENT;
}

class AcceptedCall final : public StreamCall<grpc::ServerContext, ListenerStream> {
 public:
  void explain_failure(std::function<void(const std::string&)> done) override {
    done("the other end closed the link, or its connection broke");
  }

  void refuse(const Error& cause, EventLoop::Handler done) override {
    stream->Finish({refusal_code(cause.code), cause.message}, then(std::move(done)));
  }
};

grpc::ChannelArguments channel_arguments() {
  grpc::ChannelArguments arguments;
  // A shared connection would bring along gRPC's backoff, or a socket whose far end has died.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // gRPC inflates a message whole before it looks at the size.
  arguments.SetInt(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  return arguments;
}

}  // namespace

std::shared_ptr<LinkCall> LinkCall::dial(
    const host::Address& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials,
    EventLoop& events, EventLoop::Handler done) {
  // Without a scheme, a host named `unix` would be taken for one.
  v1::Peering::Stub stub(
      grpc::CreateCustomChannel("dns:///" + address.text(), credentials, channel_arguments()));
  auto call = std::make_shared<DialedCall>();
  call->stream = stub.PrepareAsyncLink(&call->context, events.queue());
  call->stream->StartCall(call->then(std::move(done)));
  return call;
}

void LinkCall::accept(v1::Peering::AsyncService& service, EventLoop& events,
                      std::function<void(std::shared_ptr<LinkCall>)> arrived) {
  auto call = std::make_shared<AcceptedCall>();
  call->stream = std::make_unique<ListenerStream>(&call->context);
  service.RequestLink(&call->context, call->stream.get(), events.queue(), events.queue(),
                      EventLoop::on([call, arrived = std::move(arrived)](bool ok) {
                        if (ok) arrived(call);
                      }));
}

}  // namespace arbiter::daemon
