#include "daemon/rpc/server.h"

#include <future>
#include <thread>

#include <absl/synchronization/mutex.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "daemon/fairness/doorman.h"
#include "daemon/rpc/backend.h"
#include "daemon/rpc/health.h"
#include "daemon/rpc/server_credentials.h"

namespace arbiter::daemon {
namespace {

constexpr int kMaxMessageBytes = 4 << 20;
constexpr int kKeepaliveMs = 60'000;
constexpr int kLeastClientPingMs = 5'000;
constexpr int kHandshakeMs = 10'000;
constexpr int kMaxCallsOnConnection = 8192;
/// For what gRPC has read and we have not. Past it, gRPC cancels calls.
constexpr size_t kTransportBytes = size_t{256} << 20;
/// Each call of the reflection service takes one.
constexpr int kMaxGrpcThreads = 16;
constexpr auto kStopGrace = std::chrono::seconds(3);

std::shared_ptr<grpc::ServerCredentials> credentials_for(const std::optional<ServerTls>& tls) {
  if (!tls) return grpc::InsecureServerCredentials();
  return server_credentials(tls->certificates, tls->requires_client_certificates);
}

}  // namespace

struct Server::Parts {
  std::shared_ptr<grpc::ServerCredentials> credentials;
  v1::Arbiter::AsyncService service;
  std::optional<EventLoop> events;
  std::optional<Health> health;
  std::unique_ptr<grpc::Server> server;
  std::unique_ptr<Doorman> doorman;
  std::unique_ptr<PeerNetwork> peers;  ///< Destroyed before the server, as it must be.
  std::optional<Backend> backend;
  std::thread thread;
};

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Server::~Server() {
  stop();
}

Result<std::unique_ptr<Server>> Server::listen(const host::Address& address,
                                               const std::optional<ServerTls>& tls,
                                               const FairLimits& limits, bool has_peers) {
  auto parts = std::make_unique<Parts>();
  ARBITER_ASSIGN(parts->doorman, Doorman::listen(address, limits));
  // Debian builds Abseil with its debugging on, which costs a graph search at each lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  grpc::ServerBuilder builder;
  parts->credentials = credentials_for(tls);
  using Acceptor = grpc::experimental::ExternalConnectionAcceptor;
  const std::shared_ptr<Acceptor> acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, parts->credentials);
  builder.SetResourceQuota(
      grpc::ResourceQuota().Resize(kTransportBytes).SetMaxThreads(kMaxGrpcThreads));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, kHandshakeMs);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxCallsOnConnection);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kLeastClientPingMs);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  // Each of these is a filter that every call would pass, for work that is not needed.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_DEADLINE_CHECKS, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_COMPRESSION, 0);
  // gRPC inflates a message whole before it checks the size, so 4 MiB could take 4 GiB.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  for (const auto algorithm : {GRPC_COMPRESS_DEFLATE, GRPC_COMPRESS_GZIP})
    builder.SetCompressionAlgorithmSupportStatus(algorithm, false);
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  builder.RegisterService(&parts->service);
  parts->events.emplace(builder.AddCompletionQueue());
  builder.RegisterService(
      parts->health.emplace(*parts->events, v1::Arbiter::service_full_name()).service());
  // Votes should not wait behind calls. But a second loop competes for the calls' sockets.
  parts->peers = PeerNetwork::add_to(builder, has_peers ? nullptr : &*parts->events);
  parts->server = builder.BuildAndStart();
  if (!parts->server) return error(ErrorCode::kIo, "cannot listen on {}", address.text());

  parts->doorman->start([acceptor](int listener, int socket) {
    Acceptor::NewConnectionParameters connection{.listener_fd = listener, .fd = socket};
    acceptor->HandleNewConnection(&connection);
  });
  parts->health->serve();
  parts->thread = std::thread([&events = *parts->events] { events.run(); });
  return std::unique_ptr<Server>(new Server(std::move(parts)));
}

const host::Address& Server::address() const {
  return parts_->doorman->address();
}

PeerNetwork& Server::peers() const {
  return *parts_->peers;
}

void Server::serve(const Served& served) {
  std::promise<void> serving;
  parts_->events->post([&] {
    Backend& backend = parts_->backend.emplace(parts_->service, *parts_->events, served);
    serve_decision_calls(backend);
    serve_network_calls(backend);
    serve_fold_calls(backend);
    serve_governance_calls(backend);
    serve_contract_calls(backend);
    serve_admit_streams(backend);
    serve_paged_streams(backend);
    serving.set_value();
  });
  serving.get_future().wait();
}

void Server::set_ready(bool is_ready) {
  parts_->events->post([&health = *parts_->health, is_ready] { health.set_serving(is_ready); });
}

void Server::announce_round() {
  parts_->events->post([&backend = parts_->backend] {
    if (backend) backend->announce_round();
  });
}

void Server::with_backend(std::function<void(Backend&)> task) {
  parts_->events->post([&backend = *parts_->backend, task = std::move(task)] { task(backend); });
}

void Server::begin_stopping() {
  parts_->events->post([&health = *parts_->health] { health.shut_down(); });
  parts_->events->post([&backend = *parts_->backend] { backend.begin_stopping(); });
}

void Server::stop() {
  if (!parts_->thread.joinable()) return;
  parts_->doorman->stop();
  parts_->peers->stop();
  // This returns once every call is destroyed, which takes a running event loop.
  parts_->server->Shutdown(std::chrono::system_clock::now() + kStopGrace);
  if (parts_->backend) parts_->backend->join_readers();
  parts_->events->quit();
  parts_->thread.join();
}

}  // namespace arbiter::daemon
