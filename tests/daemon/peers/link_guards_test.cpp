#include <list>

#include "tests/daemon/peers/test_peers.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMebibyte = size_t{1} << 20;

class LinkGuards : public ::testing::Test {
 protected:
  LinkGuards() { node.start(); }

  Node node{1};
};

TEST_F(LinkGuards, TheListenerSignsTheSpecifiedTranscript) {
  ScriptedCaller caller(node);
  const v1::LinkFrame hello = hello_of(2);
  const v1::LinkFrame answer = caller.exchange(hello);
  EXPECT_EQ(caller.exchange(proof_of(2, "C", hello, answer)).proof(),
            proof_of(1, "L", hello, answer).proof());
}

TEST_F(LinkGuards, SignsNothingForAnotherKeyThanTheOneExpectedAtAnAddress) {
  const Node wrong(2);
  const Node right(3);
  const std::string address = node.address.text();
  wrong.peers->start({{node.address}, {}, kFork, secret_of(2), {{address, key_of(9)}}}, [] {});
  right.peers->start({{node.address}, {}, kFork, secret_of(3), {{address, node.key}}}, [] {});
  EXPECT_TRUE(wrong.first_link_says("not " + key_of(9).hex()));
  EXPECT_TRUE(become_linked(right, node));
  EXPECT_FALSE(node.has_link_to(wrong.key));
}

TEST_F(LinkGuards, RefusesABadHello) {
  std::vector<v1::LinkFrame> frames = {hello_of(2), hello_of(2), frame_of({"early"})};
  frames[0].mutable_hello()->set_version(2);
  frames[1].mutable_hello()->set_nonce("short");
  for (const v1::LinkFrame& frame : frames) {
    ScriptedCaller caller(node);
    caller.write(frame);
    EXPECT_EQ(caller.ending(), grpc::INVALID_ARGUMENT);
  }
}

TEST_F(LinkGuards, RefusesAProofByAnotherKeyOrForTheOtherRole) {
  for (const auto& [signer, role] : {std::pair<uint8_t, const char*>{3, "C"}, {2, "L"}}) {
    ScriptedCaller caller(node);
    const v1::LinkFrame hello = hello_of(2);
    EXPECT_FALSE(
        caller.exchange(proof_of(signer, role, hello, caller.exchange(hello))).has_proof());
    EXPECT_EQ(caller.ending(), grpc::UNAUTHENTICATED);
  }
  EXPECT_TRUE(node.peers->links().empty());
}

TEST_F(LinkGuards, RefusesAReplayedHandshake) {
  ScriptedCaller first(node);
  const v1::LinkFrame hello = hello_of(2);
  const v1::LinkFrame proof = proof_of(2, "C", hello, first.exchange(hello));
  ASSERT_TRUE(first.exchange(proof).has_proof());
  ScriptedCaller replay(node);
  replay.exchange(hello);
  replay.write(proof);
  EXPECT_EQ(replay.ending(), grpc::UNAUTHENTICATED);
}

TEST(DialGuards, RefusesAListenerThatCannotSignForItsKey) {
  struct Impostor final : v1::Peering::Service {
    grpc::Status Link(grpc::ServerContext*,
                      grpc::ServerReaderWriter<v1::LinkFrame, v1::LinkFrame>* stream) override {
      const v1::LinkFrame claim = hello_of(2);
      v1::LinkFrame hello;
      v1::LinkFrame proof;
      if (stream->Read(&hello) && stream->Write(claim) && stream->Read(&proof)) {
        stream->Write(proof_of(3, "L", hello, claim));
      }
      return grpc::Status::OK;
    }
  } impostor;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&impostor)
                          .BuildAndStart();
  Node node(1);
  node.start({{"127.0.0.1", static_cast<uint16_t>(port)}});
  EXPECT_TRUE(node.first_link_says("was not proved"));
  EXPECT_FALSE(node.peers->links().at(0).public_key);
}

TEST_F(LinkGuards, ClosesOnAnOversizedOrMalformedFrame) {
  std::vector<v1::LinkFrame> frames = {frame_of({"whole", "cut"}), frame_of({}), hello_of(2),
                                       frame_of({std::string(kMaxPeerMessageBytes + 1, 'x')}),
                                       frame_of({std::string(5 * kMebibyte, 'x')})};
  frames[0].mutable_messages()->pop_back();
  frames[1].set_messages(codec::to_big_endian(UINT64_MAX));
  for (const v1::LinkFrame& frame : frames) {
    ScriptedCaller caller(node);
    ASSERT_TRUE(caller.join(2));
    const Clock::time_point began = Clock::now();
    caller.write(frame);
    EXPECT_NE(caller.ending(), grpc::OK);
    EXPECT_LT(Clock::now() - began, seconds(4));
  }
  EXPECT_EQ(node.wakes, 0);
}

TEST_F(LinkGuards, DropsWhatAPeerDoesNotRead) {
  ScriptedCaller deaf(node);
  ASSERT_TRUE(deaf.join(2));
  for (int i = 0; i < 100; ++i) {
    node.peers->send(key_of(2), std::string(kMebibyte, 'x'));
    std::this_thread::sleep_for(milliseconds(2));
  }
  size_t kept_bytes = 0;
  for (std::string frame; !frame.ends_with("end"); kept_bytes += frame.size()) {
    frame = deaf.read().messages();
    ASSERT_FALSE(frame.empty());
    node.peers->send(key_of(2), "end");
  }
  EXPECT_GE(kept_bytes, 7 * kMebibyte);
  EXPECT_LE(kept_bytes, 10 * kMebibyte);
}

TEST_F(LinkGuards, PeersTakeTurns) {
  ScriptedCaller loud(node);
  ScriptedCaller quiet(node);
  ASSERT_TRUE(loud.join(2) && quiet.join(3));
  loud.write(frame_of(std::vector<std::string>(1000, "noise")));
  ASSERT_TRUE(eventually([&] { return node.wakes == 1; }));
  quiet.write(frame_of({"one", "two"}));
  ASSERT_TRUE(eventually([&] { return node.wakes == 2; }));
  for (const char* expected : {"noise", "one", "noise", "two", "noise", "noise"}) {
    EXPECT_EQ(node.receive().bytes, expected);
  }
}

TEST_F(LinkGuards, SendsOnTheNewestOfAKeysTwoLinks) {
  std::list<ScriptedCaller> callers;
  for (int i = 0; i < 3; ++i) ASSERT_TRUE(callers.emplace_back(node).join(2));
  const Clock::time_point began = Clock::now();
  EXPECT_EQ(callers.front().ending(), grpc::CANCELLED);
  EXPECT_LT(Clock::now() - began, seconds(4));
  callers.pop_front();
  node.peers->send(key_of(2), "news");
  EXPECT_EQ(callers.back().read().messages(), frame_of({"news"}).messages());

  callers.pop_back();
  const std::jthread heartbeats([this](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(milliseconds(10))) {
      node.peers->send(key_of(2), "more");
    }
  });
  EXPECT_TRUE(eventually([&] { return callers.front().read().messages().ends_with("more"); }));
}

TEST(StrangerLimit, ArbitersAndConfiguredPeersStillGetIn) {
  Node configured(3);
  Node node(1);
  node.peers->set_arbiters({key_of(2)});
  configured.start();
  node.start({configured.address});
  ASSERT_TRUE(become_linked(node, configured));
  std::list<ScriptedCaller> callers;
  for (uint8_t number = 100; number < 132; ++number) {
    ASSERT_TRUE(callers.emplace_back(node).join(number));
  }
  EXPECT_FALSE(callers.emplace_back(node).join(132));
  EXPECT_EQ(callers.back().ending(), grpc::RESOURCE_EXHAUSTED);
  EXPECT_TRUE(callers.emplace_back(node).join(100)) << "a stranger may replace its own link";
  EXPECT_TRUE(callers.emplace_back(node).join(3));
  EXPECT_TRUE(callers.emplace_back(node).join(2));
  EXPECT_EQ(node.peers->links().size(), 34);

  node.peers->set_arbiters({});
  EXPECT_TRUE(eventually([&] { return !node.has_link_to(key_of(2)); }));
}

TEST_F(LinkGuards, TheOldestUnfinishedHandshakeMakesRoom) {
  const v1::LinkFrame hello = hello_of(2);
  ScriptedCaller oldest(node);
  ScriptedCaller second(node);
  const v1::LinkFrame oldest_proof = proof_of(2, "C", hello, oldest.exchange(hello));
  const v1::LinkFrame second_proof = proof_of(2, "C", hello, second.exchange(hello));
  std::list<ScriptedCaller> idle;
  for (int i = 0; i < 63; ++i) ASSERT_TRUE(idle.emplace_back(node).exchange(hello).has_hello());
  EXPECT_FALSE(oldest.exchange(oldest_proof).has_proof());
  EXPECT_TRUE(second.exchange(second_proof).has_proof());
}

// One test for all that needs the ten seconds to pass.
TEST_F(LinkGuards, TimesOutTheSilentButNotThoseThatWaitForUs) {
  ScriptedCaller spare(node);
  ScriptedCaller silent(node);
  ScriptedCaller flooding(node);
  ScriptedCaller unfinished(node);
  ASSERT_TRUE(spare.join(2) && silent.join(2) && flooding.join(3));
  const Clock::time_point began = Clock::now();
  constexpr int kFloodFrames = 64;
  std::atomic<int> written = 0;
  const std::jthread flood([&] {
    const v1::LinkFrame frame = frame_of({std::string(kMebibyte, 'x')});
    while (written < kFloodFrames && flooding.write(frame)) ++written;
  });

  EXPECT_EQ(unfinished.ending(), grpc::CANCELLED);
  EXPECT_NEAR(std::chrono::duration<double>(Clock::now() - began).count(), 5, 1);
  EXPECT_TRUE(spare.read().has_messages()) << "a spare link is kept open with empty frames";
  spare.write(frame_of({}));
  EXPECT_EQ(silent.ending(), grpc::CANCELLED);
  EXPECT_NEAR(std::chrono::duration<double>(Clock::now() - began).count(), 10, 1);
  std::this_thread::sleep_for(seconds(1));
  EXPECT_TRUE(node.has_link_to(key_of(2)));

  EXPECT_EQ(node.wakes, 4);
  EXPECT_LT(written, kFloodFrames);
  for (int i = 0; i < kFloodFrames; ++i) ASSERT_EQ(node.receive().bytes.size(), kMebibyte);
}

}  // namespace
}  // namespace arbiter::daemon
