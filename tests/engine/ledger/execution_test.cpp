#include <gmock/gmock.h>

#include "engine/ledger/offline_ledger.h"
#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::kStartMs;
using testing::placed;

class Execute : public ::testing::Test, public testing::MemoryChain {
 protected:
  codec::Value total(std::string_view caller) const {
    return value(fmt::format(R"(state.get("total", "{}"))", caller));
  }
};

TEST_F(Execute, RecordsDenialsTooAndLetsEachRequestSeeTheLast) {
  const Execution done = run(5, {add_request("a", 2), {.tool = "other"}, add_request("a", 3)});
  ASSERT_EQ(done.entries.size(), 3);
  EXPECT_EQ(done.entries[1].outcome.reason, kappa::Reason::kNoRuleMatched);
  EXPECT_EQ(total("a"), 5);
  const Entry next = run(6, {add_request("a", 1)}).entries.at(0);
  EXPECT_EQ(std::tuple(next.index, next.round_id, next.time_ms), std::tuple(3, 2, kStartMs + 6));
  EXPECT_EQ(*decode_entry(encode_entry(next)), next);
}

TEST_F(Execute, NeverTakesTimeBack) {
  run(500);
  EXPECT_EQ(run(100).time_ms, kStartMs + 500);
}

TEST_F(Execute, DecidesAnIdOnceForEachCaller) {
  const Execution done = run(0, {add_request("a", 1, "x"), add_request("a", 1, "x"),
                                 add_request("a", 2, "x"), add_request("b", 1, "x")});
  EXPECT_THAT(placed(done),
              ElementsAre("new 0", "repeated 0", HasSubstr("which is entry 0"), "new 1"));
  EXPECT_TRUE(run(4999, {add_request("a", 1, "x"), add_request("a", 2, "x")}).entries.empty());
  EXPECT_EQ(total("a"), 1);
}

TEST_F(Execute, KeepsAnIdThatIsClaimedAgainAsItExpires) {
  run(0, {add_request("a", 1, "x")});
  EXPECT_THAT(placed(run(5000, {add_request("a", 2, "x")})), ElementsAre("new 1"));
  EXPECT_THAT(placed(run(9999, {add_request("a", 2, "x")})), ElementsAre("repeated 1"));
}

TEST_F(Execute, ErasesOldWindowsAndIdsOverSeveralRounds) {
  run(0);
  const size_t lasting = state.items().size();
  std::vector<Request> ticks;
  for (int i = 0; i < 2000; ++i) ticks.push_back({std::to_string(i), "tick", i < 50 ? "x" : ""});
  run(0, ticks);
  run(999);
  EXPECT_EQ(state.items().size(), lasting + 2000 + 50 + 1);
  EXPECT_LE(run(5000).diff.size(), 1028);
  for (int i = 0; i < 2; ++i) run(5001);
  EXPECT_EQ(state.items().size(), lasting);
}

TEST_F(Execute, SkipsAllButTheNextSignedBatchOfAnArbiter) {
  const auto junk = [&](const LogRecord& next) { return run(next).error().message; };
  const LogRecord good = record(0, testing::items_of({add_request("a", 1)}));
  for (size_t byte = 0; byte < good.bytes.size(); ++byte) {
    LogRecord bad = good;
    bad.bytes[byte] ^= 1;
    ASSERT_FALSE(run(bad)) << byte;
  }
  EXPECT_THAT(junk(testing::next_record(network, head(), state, 0, {}, 1)),
              HasSubstr("not the next batch of an arbiter"));
  EXPECT_THAT(junk(testing::next_record(testing::test_network(1, ""), head(), state, 0, {})),
              HasSubstr("of the network"));
  EXPECT_THAT(junk(record(0, testing::items_of({{.tool = "e\u0301"}}))), HasSubstr("normal form"));
  EXPECT_THAT(junk(record(0, testing::items_of({{.tool = "arbiterd.evidence"}}))),
              HasSubstr("two votes"));
  EXPECT_THAT(junk(record(0, testing::items_of(std::vector<Request>(kMaxBatchRequests + 1)))),
              HasSubstr("too many"));
  ASSERT_OK(run(good));
  EXPECT_THAT(junk({good.position + 1, good.bytes}), HasSubstr("not the next batch"));
  EXPECT_EQ(total("a"), 1);
}

TEST(RoundTime, IsNotMovedByOneArbiter) {
  testing::MemoryChain chain(testing::test_network(4), {0, 1, 2, 3});
  const auto time_after = [&](const std::vector<std::pair<uint8_t, int64_t>>& clocks) {
    std::vector<consensus::ClockReading> readings;
    for (const auto& [reader, ms] : clocks) {
      readings.push_back(
          consensus::read_clock(testing::test_key(reader), chain.network.fork_id, kStartMs + ms));
    }
    const uint64_t next = chain.head().round_id + 1;
    return chain
               .run({next, sign_batch(testing::test_key(0), chain.network.fork_id, next, readings,
                                      0, "")})
               ->time_ms -
           kStartMs;
  };
  EXPECT_EQ(time_after({{0, 999'999}}), 0);
  EXPECT_EQ(time_after({{0, 999'999}, {0, 999'998}, {9, 999'997}}), 0);
  EXPECT_EQ(time_after({{0, 999'999}, {1, 10}, {2, 20}, {3, 5}}), 20);
  EXPECT_EQ(time_after({{0, 1}, {1, 2}}), 20);
}

TEST(OfflineLedger, AnswersARepeatedIdWithItsFirstOutcome) {
  const Network network = testing::test_network();
  OfflineLedger ledger(network);
  ASSERT_OK(ledger.admit(add_request("a", 1), 0));
  const auto first = *ledger.admit(add_request("a", 1, "x"), 0);
  const auto again = *ledger.admit(add_request("a", 1, "x"), 0);
  EXPECT_EQ(std::tuple(again.index, again.outcome, again.repeated),
            std::tuple(1, first.outcome, true));
  EXPECT_EQ(ledger.admit(add_request("a", 9, "x"), 0).error().code, ErrorCode::kConflict);
}

}  // namespace
}  // namespace arbiter::ledger
