#include <gmock/gmock.h>

#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::kStartMs;
using testing::placed;
using testing::test_key;

constexpr uint8_t kAlice = 20;

Network signed_network() {
  Genesis genesis = testing::test_network().genesis;
  genesis.callers = "signed";
  genesis.caller_names = {{test_key(kAlice).public_key(), "alice"}};
  return *Network::found(genesis);
}

class Signed : public ::testing::Test, public testing::MemoryChain {
 protected:
  Signed() : MemoryChain(signed_network()) {}

  Envelope envelope(std::vector<Request> requests, uint8_t caller = kAlice) const {
    return {
        network.fork_id, test_key(caller).public_key(), kStartMs + 1000, {}, std::move(requests)};
  }

  Execution send(int64_t after_ms, const Envelope& sent, uint8_t caller = kAlice) {
    return *run(record(after_ms, {encode_item(seal_envelope(test_key(caller), sent))}));
  }
};

TEST_F(Signed, KnowsACallerByItsKey) {
  EXPECT_EQ(send(0, envelope({add_request("", 1)})).entries.at(0).request.caller, "alice");
  EXPECT_EQ(send(0, envelope({{}}, 21), 21).entries.at(0).request.caller,
            test_key(21).public_key().hex());
  EXPECT_THAT(placed(send(0, envelope({add_request("alice", 1)}, 21), 21)),
              ElementsAre(HasSubstr("cannot speak for")));
  EXPECT_THAT(placed(run(0, {add_request("alice", 1)})), ElementsAre(HasSubstr("signed")));
  EXPECT_EQ(value(R"(state.get("total", "alice"))"), 1);
}

TEST_F(Signed, AnswersAReplayWithItsFirstOutcomesUntilItExpires) {
  send(0, envelope({add_request("", 1, "x")}));
  Envelope three = envelope({add_request("", 1), add_request("", 2, "x"), add_request("", 1)});
  EXPECT_THAT(placed(send(0, three)), ElementsAre("new 1", HasSubstr("is entry 0"), "new 2"));
  EXPECT_THAT(placed(send(999, three)),
              ElementsAre("repeated 1", HasSubstr("is entry 0"), "repeated 2"));
  three.nonce.bytes[0] = 1;
  EXPECT_EQ(placed(send(999, three)).at(0), "new 3");
  EXPECT_THAT(placed(send(1000, three)), ::testing::Each(HasSubstr("expired")));
}

TEST_F(Signed, RefusesAnotherNetworksEnvelopeAndOneThatLastsTooLong) {
  Envelope foreign = envelope({{}});
  foreign.network_id = testing::test_network().fork_id;
  EXPECT_THAT(placed(send(0, foreign)), ElementsAre(HasSubstr("is for the network")));
  Envelope lasting = envelope({{}});
  lasting.expiry_ms = kStartMs + 5001;
  EXPECT_THAT(placed(send(0, lasting)), ElementsAre(HasSubstr("allows 5000")));
  EXPECT_THAT(placed(send(1, lasting)), ElementsAre("new 0"));
}

TEST_F(Signed, SkipsABatchInWhichAnArbiterForgesACaller) {
  SealedEnvelope forged = seal_envelope(test_key(kAlice), envelope({add_request("", 1)}));
  forged.body = seal_envelope(test_key(kAlice), envelope({add_request("", 2)})).body;
  EXPECT_THAT(run(record(0, {encode_item(forged)})).error().message,
              HasSubstr("envelope's signature"));
}

}  // namespace
}  // namespace arbiter::ledger
