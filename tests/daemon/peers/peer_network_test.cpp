#include "tests/daemon/peers/test_peers.h"
#include "tests/support/test_certificates.h"

namespace arbiter::daemon {
namespace {

void expect_messages_both_ways(Node& one, Node& other) {
  ASSERT_TRUE(become_linked(one, other));
  one.peers->send(other.key, "ping");
  other.peers->send(one.key, "pong");
  const PeerMessage ping = other.receive();
  const PeerMessage pong = one.receive();
  EXPECT_EQ(ping.bytes, "ping");
  EXPECT_EQ(ping.sender, one.key);
  EXPECT_EQ(pong.bytes, "pong");
  EXPECT_EQ(pong.sender, other.key);
  EXPECT_TRUE(eventually([&] { return one.wakes > 0 && other.wakes > 0; }));
}

TEST(PeerNetwork, PeersThatDialEachOtherTalkAndLeaveOutTheirOwnAddress) {
  Node a(1);
  Node b(2);
  a.start({a.address, b.address, b.address});
  b.start({a.address, b.address});
  expect_messages_both_ways(a, b);
  ASSERT_TRUE(eventually([&] { return a.peers->links().size() == 1; }));
  const PeerLink link = a.peers->links()[0];
  EXPECT_EQ(link.address, b.address.text());
  EXPECT_EQ(link.public_key, b.key);
  EXPECT_EQ(link.fork_id, kFork);
  EXPECT_TRUE(link.connected);
  EXPECT_EQ(link.detail, "");
}

TEST(PeerNetwork, APeerThatOnlyDialsHears) {
  Node arbiter(1);
  Node observer(2);
  arbiter.start();
  observer.start({arbiter.address});
  expect_messages_both_ways(arbiter, observer);
  EXPECT_EQ(arbiter.peers->links().at(0).address, "");
}

TEST(PeerNetwork, CarriesEverySizeUpToTheLimit) {
  Node a(1);
  Node b(2);
  a.start({b.address});
  b.start();
  ASSERT_TRUE(become_linked(a, b));
  std::vector<std::string> messages = {"", std::string(kMaxPeerMessageBytes, 'x'), ""};
  for (int i = 0; i < 20'000; ++i) messages.push_back(std::to_string(i));
  a.peers->send(b.key, std::string(kMaxPeerMessageBytes + 1, 'y'));
  for (const std::string& message : messages) a.peers->send(b.key, message);
  for (const std::string& message : messages) ASSERT_TRUE(b.receive().bytes == message);
  EXPECT_LT(b.wakes, 20'000) << "no two messages shared a frame";
}

TEST(PeerNetwork, ASecondDaemonWithOurKeyIsNotTakenForOurselves) {
  Node a(1);
  Node twin(1);
  a.start({twin.address});
  twin.start();
  EXPECT_TRUE(a.first_link_says("two daemons have the key"));
}

TEST(PeerNetwork, APeerOfAnotherForkIsShownAndCarriesNothing) {
  Node a(1);
  Node b(2);
  a.start({b.address});
  b.start({}, kOtherFork);
  ASSERT_TRUE(a.first_link_says("another network"));
  const PeerLink link = a.peers->links().at(0);
  EXPECT_EQ(link.public_key, b.key);
  EXPECT_EQ(link.fork_id, kOtherFork);
  EXPECT_FALSE(link.connected);
  EXPECT_EQ(b.peers->links().at(0).fork_id, kFork);
  EXPECT_FALSE(b.has_link_to(a.key));

  a.peers->send(b.key, "vote");
  ScriptedCaller insistent(b);
  ASSERT_TRUE(insistent.join(3));
  insistent.write(frame_of({"vote"}));
  EXPECT_EQ(insistent.ending(), grpc::CANCELLED);
  EXPECT_EQ(b.wakes, 0);
}

TEST(PeerNetwork, ARestartedPeerIsDialedAgain) {
  Node a(1);
  std::optional<Node> b(2);
  const host::Address address = b->address;
  a.start({address});
  b->start();
  ASSERT_TRUE(become_linked(a, *b));
  b.reset();
  ASSERT_TRUE(a.first_link_says("refused"));
  EXPECT_FALSE(a.has_link_to(key_of(2)));
  std::this_thread::sleep_for(seconds(2));

  b.emplace(2, address.port);
  b->start();
  EXPECT_TRUE(eventually([&] { return a.has_link_to(b->key); }, milliseconds(1500)));
  expect_messages_both_ways(a, *b);
}

TEST(PeerNetwork, StopLetsTheServerShutDownAtOnce) {
  Node a(1);
  Node b(2);
  a.start({b.address});
  b.start({a.address});
  ASSERT_TRUE(become_linked(a, b));
  {
    ScriptedCaller unfinished(a);
    ASSERT_TRUE(unfinished.exchange(hello_of(3)).has_hello());
    a.peers->stop();
    a.peers->stop();
    EXPECT_EQ(unfinished.ending(), grpc::CANCELLED);
    EXPECT_EQ(ScriptedCaller(a).ending(), grpc::UNAVAILABLE);
  }
  EXPECT_FALSE(a.has_link_to(b.key));
  a.peers->send(b.key, "late");
  const Clock::time_point began = Clock::now();
  a.server->Shutdown(std::chrono::system_clock::now() + seconds(5));
  EXPECT_LT(Clock::now() - began, seconds(1));
  EXPECT_EQ(b.wakes, 0);
}

TEST(PeerNetwork, EndsWithoutStartAndWithoutAServer) {
  const Node unstarted(1);
  const Node failed(2, unstarted.address.port);
  EXPECT_EQ(failed.server, nullptr);
  EXPECT_TRUE(failed.peers->links().empty());
}

host::Tls make_certificate() {
  return testing::make_certificate(testing::TemporaryFolder().path() / "peer");
}

std::shared_ptr<grpc::ServerCredentials> serving(const host::Tls& tls,
                                                 grpc_ssl_client_certificate_request_type clients) {
  grpc::SslServerCredentialsOptions options(clients);
  options.pem_root_certs = tls.ca;
  options.pem_key_cert_pairs.push_back({tls.key, tls.cert});
  return grpc::SslServerCredentials(options);
}

void expect_no_link(const Node& listener, const std::optional<host::Tls>& tls) {
  Node caller(9);
  caller.start({listener.address}, kFork, tls);
  EXPECT_TRUE(eventually([&] { return caller.peers->links()[0].detail != "not reached yet"; }));
  EXPECT_FALSE(caller.peers->links()[0].public_key);
}

TEST(PeerNetwork, TlsNeedsATrustedServer) {
  const host::Tls tls = make_certificate();
  Node a(1, 0, serving(tls, GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE));
  Node b(2);
  a.start();
  b.start({a.address}, kFork, host::Tls{.ca = tls.ca});
  expect_messages_both_ways(a, b);
  expect_no_link(a, make_certificate());
  expect_no_link(a, std::nullopt);
}

TEST(PeerNetwork, MutualTlsNeedsOurCertificate) {
  const host::Tls tls = make_certificate();
  Node a(1, 0, serving(tls, GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY));
  Node b(2);
  a.start();
  b.start({a.address}, kFork, tls);
  expect_messages_both_ways(a, b);
  expect_no_link(a, host::Tls{.ca = tls.ca});
}

}  // namespace
}  // namespace arbiter::daemon
