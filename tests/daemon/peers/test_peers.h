#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#include <grpcpp/grpcpp.h>
#include <gtest/gtest.h>

#include "arbiter/v1/peer.grpc.pb.h"
#include "daemon/peers/peer_network.h"
#include "host/random.h"

/// The two kinds of peer that these tests set against each other, all on loopback.
namespace arbiter::daemon {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;
using std::chrono::seconds;

inline constexpr ForkId kFork{{1}};
inline constexpr ForkId kOtherFork{{2}};

inline crypto::SigningKey secret_of(uint8_t number) {
  return crypto::SigningKey(crypto::Seed{{number}});
}

inline crypto::PublicKey key_of(uint8_t number) {
  return secret_of(number).public_key();
}

template <typename Condition>
bool eventually(const Condition& holds, Clock::duration patience = seconds(4)) {
  const Clock::time_point deadline = Clock::now() + patience;
  while (!holds()) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(milliseconds(2));
  }
  return true;
}

/// A real server with a peer network.
class Node {
 public:
  explicit Node(uint8_t number, uint16_t port = 0,
                const std::shared_ptr<grpc::ServerCredentials>& credentials =
                    grpc::InsecureServerCredentials())
      : key(key_of(number)), number_(number) {
    grpc::ServerBuilder builder;
    int chosen = 0;
    builder.AddListeningPort(host::Address{"127.0.0.1", port}.text(), credentials, &chosen);
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    peers = PeerNetwork::add_to(builder);
    server = builder.BuildAndStart();
    address = {"127.0.0.1", static_cast<uint16_t>(chosen)};
  }

  ~Node() {
    peers->stop();
    if (server) server->Shutdown(std::chrono::system_clock::now() + seconds(1));
    peers.reset();
  }

  void start(std::vector<host::Address> addresses = {}, const ForkId& fork_id = kFork,
             const std::optional<host::Tls>& tls = {}) {
    const CertificatesPtr certificates = tls ? std::make_shared<Certificates>(*tls) : nullptr;
    peers->start({std::move(addresses), certificates, fork_id, secret_of(number_)},
                 [this] { ++wakes; });
  }

  bool has_link_to(const crypto::PublicKey& peer) const {
    const std::vector<PeerLink> links = peers->links();
    return std::any_of(links.begin(), links.end(), [&peer](const PeerLink& link) {
      return link.connected && link.public_key == peer;
    });
  }

  bool first_link_says(std::string_view text) const {
    return eventually([&] { return peers->links().at(0).detail.find(text) != std::string::npos; });
  }

  PeerMessage receive() const {
    std::optional<PeerMessage> message;
    EXPECT_TRUE(eventually([&] { return (message = peers->next()).has_value(); }));
    return message.value_or(PeerMessage{});
  }

  const crypto::PublicKey key;
  host::Address address;
  std::atomic<int> wakes = 0;
  std::unique_ptr<PeerNetwork> peers;
  std::unique_ptr<grpc::Server> server;

 private:
  uint8_t number_;
};

inline bool become_linked(const Node& one, const Node& other) {
  return eventually([&] { return one.has_link_to(other.key) && other.has_link_to(one.key); });
}

inline v1::LinkFrame hello_of(uint8_t number, const ForkId& fork_id = kFork) {
  v1::LinkFrame frame;
  frame.mutable_hello()->set_version(1);
  frame.mutable_hello()->set_fork_id(std::string(fork_id.view()));
  frame.mutable_hello()->set_public_key(std::string(key_of(number).view()));
  frame.mutable_hello()->set_nonce(std::string(host::random_bytes<crypto::Seed>().view()));
  return frame;
}

/// Written from peer.proto and not with `Handshake`, so that it pins the format.
inline v1::LinkFrame proof_of(uint8_t signer, std::string_view role, const v1::LinkFrame& caller,
                              const v1::LinkFrame& listener) {
  std::string transcript = "arbiterd/link/v1" + std::string(role);
  for (const v1::LinkHello& hello : {caller.hello(), listener.hello()}) {
    transcript += hello.fork_id() + hello.public_key() + hello.nonce();
  }
  v1::LinkFrame frame;
  frame.set_proof(std::string(secret_of(signer).sign(transcript).view()));
  return frame;
}

inline v1::LinkFrame frame_of(const std::vector<std::string>& messages) {
  v1::LinkFrame frame;
  std::string& packed = *frame.mutable_messages();
  for (const std::string& message : messages) {
    packed += codec::to_big_endian(message.size()) + message;
  }
  return frame;
}

/// A caller that does only what its test says, frame by frame.
class ScriptedCaller {
 public:
  explicit ScriptedCaller(const Node& node) {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    // Or this end would grow its window, and take in much that it never reads.
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    context.set_deadline(std::chrono::system_clock::now() + seconds(20));
    stream_ =
        v1::Peering::Stub(grpc::CreateCustomChannel(node.address.text(),
                                                    grpc::InsecureChannelCredentials(), arguments))
            .Link(&context);
  }

  ~ScriptedCaller() { context.TryCancel(); }

  bool write(const v1::LinkFrame& frame) { return stream_->Write(frame); }

  /// The next frame, or a blank one when the call has ended.
  v1::LinkFrame read() {
    v1::LinkFrame frame;
    return stream_->Read(&frame) ? frame : v1::LinkFrame();
  }

  v1::LinkFrame exchange(const v1::LinkFrame& frame) {
    write(frame);
    return read();
  }

  /// An honest handshake.
  bool join(uint8_t number, const ForkId& fork_id = kFork) {
    const v1::LinkFrame hello = hello_of(number, fork_id);
    return exchange(proof_of(number, "C", hello, exchange(hello))).has_proof();
  }

  /// Waits for the other end to end the call.
  grpc::StatusCode ending() {
    for (v1::LinkFrame frame; stream_->Read(&frame);) continue;
    return stream_->Finish().error_code();
  }

  grpc::ClientContext context;

 private:
  std::unique_ptr<grpc::ClientReaderWriter<v1::LinkFrame, v1::LinkFrame>> stream_;
};

}  // namespace arbiter::daemon
