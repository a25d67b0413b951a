#include <gmock/gmock.h>

#include "engine/ledger/offline_ledger.h"
#include "tests/support/test_network.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using testing::kStartMs;
using Kind = Placement::Kind;

class Execute : public ::testing::Test {
 protected:
  Execute() { state_.apply(network_.opening_state()); }

  Execution run(int64_t after_ms, std::vector<Request> requests = {}) {
    Execution done = execute(network_, head_, state_, {kStartMs + after_ms, std::move(requests)});
    if (done.makes_round) {
      state_.apply(done.diff);
      head_ = {.round_id = head_.round_id + 1,
               .time_ms = done.time_ms,
               .ledger_size = head_.ledger_size + done.entries.size()};
    }
    return done;
  }

  codec::Value total(std::string_view caller) const {
    return testing::query_value(network_, state_,
                                fmt::format(R"(state.get("total", "{}"))", caller));
  }

  const Network network_ = testing::test_network();
  state::MemoryState state_;
  Header head_{.time_ms = kStartMs};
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
  std::vector<std::pair<Kind, uint64_t>> placed;
  for (const Placement& placement : done.placements)
    placed.emplace_back(placement.kind, placement.index);
  EXPECT_THAT(placed,
              ::testing::ElementsAre(std::pair(Kind::kNew, 0), std::pair(Kind::kRepeated, 0),
                                     std::pair(Kind::kConflicting, 0), std::pair(Kind::kNew, 1)));
  EXPECT_FALSE(run(4999, {add_request("a", 1, "x"), add_request("a", 2, "x")}).makes_round);
  EXPECT_EQ(total("a"), 1);
}

TEST_F(Execute, KeepsAnIdThatIsClaimedAgainAsItExpires) {
  run(0, {add_request("a", 1, "x")});
  EXPECT_EQ(run(5000, {add_request("a", 2, "x")}).placements.at(0).kind, Kind::kNew);
  EXPECT_EQ(run(9999, {add_request("a", 2, "x")}).placements.at(0).kind, Kind::kRepeated);
}

TEST_F(Execute, ErasesOldWindowsAndIdsOverSeveralRounds) {
  const auto opening = state_.items();
  std::vector<Request> ticks;
  for (int i = 0; i < 3000; ++i) ticks.push_back({std::to_string(i), "tick", i < 50 ? "x" : ""});
  run(0, ticks);
  run(999);
  EXPECT_EQ(state_.items().size(), opening.size() + 3000 + 50 + 1);
  EXPECT_LE(run(5000).diff.size(), 1025);
  for (int i = 0; i < 2; ++i) run(5001);
  EXPECT_EQ(state_.items(), opening);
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
