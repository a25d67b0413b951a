#include "engine/codec/bytes.h"
#include "engine/kappa/opening_state.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

constexpr std::string_view kViolated = "effect_invariant_violated";

TEST(State, WhatWasNeverWrittenHasADefault) {
  const Sandbox box;
  EXPECT_EQ(box.query(R"(stake.available(1) == 0 and stake.frozen(1) == 0 and
      reputation.score(1, 2) == 0 and token.balance(1, 2) == 0 and state.get(1) == 0 and
      state.label(1) == "" and state.count(1, window=5) == 0 and state.status(1) == "PENDING" and
      obligation.open(1) == 0 and obligation.holder(1) == "" and not obligation.overdue(1) and
      not finality.sealed(1))"),
            "true");
}

TEST(State, StakeMovesAndNeverGoesNegative) {
  Sandbox box;
  EXPECT_EQ(box.apply(R"(stake.deposit(7, 100) stake.freeze("7", 40) stake.release(7, 10)
                         stake.transfer(7, "b", 5) stake.withdraw(7, 15) stake.transfer(7, 7, 50))"),
            "");
  EXPECT_EQ(box.query("stake.available(7)"), "50");
  EXPECT_EQ(box.query("stake.frozen(7)"), "30");
  EXPECT_EQ(box.query(R"(stake.available("b"))"), "5");
  for (const char* effect : {"stake.withdraw(7, 51)", "stake.freeze(7, 51)", "stake.release(7, 31)",
                             "stake.transfer(7, 8, 51)", "stake.deposit(7, -1)"}) {
    EXPECT_EQ(box.apply(effect), kViolated) << effect;
  }
  EXPECT_EQ(box.apply("stake.deposit(7, 9223372036854775807)"), "arithmetic_error");
}

TEST(State, ASlashTakesFrozenStakeFirst) {
  Sandbox box("", R"({"stake":{"a":100}})");
  ASSERT_EQ(box.apply(R"(stake.freeze("a", 30) obligation.assign("a", 1, deadline=-1))"), "");
  box.load(one_rule("obligation.overdue(1)", R"(stake.slash("a", n))"));
  EXPECT_EQ(box.outcome(R"({"n":101})"), kViolated);
  EXPECT_EQ(box.outcome(R"({"n":40})"), "R");
  EXPECT_EQ(box.query(R"(stake.available("a") == 60 and stake.frozen("a") == 0)"), "true");
}

TEST(State, ScoresAreClampedAndDecayByDomain) {
  Sandbox box("", R"({"reputation":{"a":{"execution":1000,"other":1000,"arbitration":1000}}})");
  box.context.epoch = 2;
  EXPECT_EQ(box.query(R"(reputation.score("a", "execution"))"), "902");
  EXPECT_EQ(box.query(R"(reputation.score("a", "other"))"), "980");
  EXPECT_EQ(
      box.apply(R"(reputation.reward("a", "execution", 98) reputation.reward("a", "other", 10000)
                         reputation.penalize("a", "arbitration", 1000))"),
      "");
  EXPECT_EQ(box.query(R"(reputation.score("a", "other"))"), "10000");
  EXPECT_EQ(box.query(R"(reputation.score("a", "arbitration"))"), "0");
  box.context.epoch = 3;
  EXPECT_EQ(box.query(R"(reputation.score("a", "execution"))"), "950");
  EXPECT_EQ(box.apply(R"(reputation.reward("a", "other", -1))"), kViolated);
}

TEST(State, TokensAndValues) {
  Sandbox box;
  EXPECT_EQ(box.apply(R"(token.emit("a", "t", 5) token.burn("a", "t", 2) state.add("n", 1, by=-3)
                         state.set("plan", value="pro"))"),
            "");
  EXPECT_EQ(box.query(R"(token.balance("a", "t"))"), "3");
  EXPECT_EQ(box.apply(R"(token.burn("a", "t", 4))"), kViolated);
  EXPECT_EQ(box.query(R"(state.get("n", "1"))"), "-3");
  EXPECT_EQ(box.query(R"(state.get("n1"))"), "0");
  EXPECT_EQ(box.query(R"(state.label("plan"))"), R"("pro")");
  EXPECT_EQ(box.query(R"(state.get("plan"))"), "type_mismatch");
  EXPECT_EQ(box.apply(R"(state.add("plan", by=1))"), "type_mismatch");
}

TEST(State, KeysAndTextsHaveLimits) {
  Sandbox box(one_rule("true", "state.set(k, value=v)"));
  const auto set = [&](size_t key, size_t text) {
    return box.outcome(
        fmt::format(R"({{"k":"{}","v":"{}"}})", std::string(key, 'k'), std::string(text, 'v')));
  };
  EXPECT_EQ(set(1019, 4096), "R");
  EXPECT_EQ(set(1020, 1), kViolated);
  EXPECT_EQ(set(1, 4097), kViolated);
}

TEST(State, WindowsAreFixedAndQuotasAreExactWithinARound) {
  Sandbox box(one_rule("state.count(caller, window=1000) < 10", "state.tick(caller, window=1000)"));
  box.context.now_ms = 1999;
  int admitted = 0;
  for (int i = 0; i < 1000; ++i) admitted += box.decide().admitted() ? 1 : 0;
  EXPECT_EQ(admitted, 10);
  EXPECT_EQ(box.query(R"(state.count("alice", window=2000))"), "0");
  box.context.now_ms = 2000;
  EXPECT_EQ(box.outcome(), "R");
}

TEST(State, ObligationsAreAssignedOnceAndSettledOnce) {
  Sandbox box;
  EXPECT_EQ(box.apply(R"(obligation.assign("a", 1, deadline=50))"), "");
  EXPECT_EQ(box.apply(R"(obligation.assign("b", "1", deadline=50))"), kViolated);
  box.context.now_ms = 50;
  EXPECT_EQ(box.query("obligation.overdue(1)"), "false");
  box.context.now_ms = 51;
  EXPECT_EQ(
      box.query(
          R"(obligation.overdue(1) and obligation.holder(1) == "a" and obligation.open("a") == 1)"),
      "true");
  EXPECT_EQ(box.apply("obligation.settle(1)"), "");
  EXPECT_EQ(
      box.query(R"(obligation.overdue(1) or obligation.holder(1) != "" or obligation.open("a"))"),
      "false");
  EXPECT_EQ(box.apply("obligation.settle(1)"), kViolated);
  EXPECT_EQ(box.apply(R"(obligation.assign("a", 1, deadline=99))"), kViolated);
}

TEST(State, ASealedIdNeverChanges) {
  Sandbox box;
  EXPECT_EQ(box.apply(R"(state.transition(1, from="OPEN", to="DONE"))"), kViolated);
  EXPECT_EQ(box.apply(R"(state.transition(1, to="DONE", from="PENDING")
                         obligation.assign("a", 1, deadline=0) finality.seal(1) finality.seal(2))"),
            "");
  EXPECT_EQ(box.query(R"(finality.sealed(1) and state.status(1) == "DONE")"), "true");
  for (const char* effect : {R"(state.transition(1, from="DONE", to="X"))", "obligation.settle(1)",
                             "finality.seal(1)", R"(obligation.assign("a", 2, deadline=0))"}) {
    EXPECT_EQ(box.apply(effect), kViolated) << effect;
  }
}

TEST(State, TheHighestRequiredFinalityCounts) {
  Sandbox box(one_rule("true", R"(finality.require("HARD") finality.require(level))"));
  EXPECT_EQ(box.decide(R"({"level":"SOFT"})").required_finality, consensus::Finality::kHard);
  const Decision refused = box.decide(R"({"level":"SOON"})");
  EXPECT_EQ(refused.reason, Reason::kEffectInvariantViolated);
  EXPECT_EQ(refused.required_finality, consensus::Finality::kPending);
}

TEST(State, EffectsReadTheEarlierStateAndApplyAllOrNone) {
  Sandbox box;
  EXPECT_EQ(box.apply(R"(state.add("a", by=1) state.set("b", value=state.get("a") + 5))"), "");
  EXPECT_EQ(box.query(R"(state.get("b"))"), "5");
  const state::Diff before = box.state.diff();
  EXPECT_EQ(box.apply(R"(state.add("a", by=1) token.emit("a", "t", 1) stake.withdraw("a", 1))"),
            kViolated);
  EXPECT_EQ(box.decide().effects, "");
  EXPECT_EQ(box.state.diff(), before);
}

TEST(State, RecordsThatReturnToTheirDefaultsAreErased) {
  Sandbox box;
  EXPECT_EQ(
      box.apply(R"(stake.deposit(1, 5) stake.withdraw(1, 5) state.add(1, by=2) state.add(1, by=-2)
      token.emit(1, 1, 1) token.burn(1, 1, 1) reputation.reward(1, 1, 5) reputation.penalize(1, 1, 9)
      state.set(2, value="") state.transition(1, from="PENDING", to="PENDING"))"),
      "");
  box.empty.apply(box.state.take_diff());
  EXPECT_THAT(box.empty.items(), ::testing::IsEmpty());
}

TEST(State, TheRecordFormatIsPinned) {
  Sandbox box;
  box.context.epoch = 3;
  EXPECT_EQ(box.apply(R"(stake.deposit("a", 5) stake.freeze("a", 1) reputation.reward("a", "d", 7)
      token.emit("a", "t", 2) state.set("a", 1, value="x") state.tick("a", window=16)
      state.transition("i", from="PENDING", to="B") obligation.assign("a", "i", deadline=9)
      finality.seal("i"))"),
            "");
  std::string records;
  for (const auto& [key, value] : box.state.diff())
    records += codec::to_hex(key) + "=" + codec::to_hex(*value) + " ";
  EXPECT_EQ(records,
            "6b636161=01 6b666169=01 6b6f6169=83616109f5 6b706169=6142 6b7261616164=820703 "
            "6b736161=820401 6b7461616174=02 6b7661616131=6178 7400000000000000106b106161=01 ");
}

TEST(OpeningState, WritesEveryPart) {
  const Sandbox box("", R"({"stake":{"a":9},"reputation":{"a":{"d":8}},"tokens":{"a":{"t":7}},
      "values":[{"key":["plan",1],"value":"pro"},{"key":["n"],"value":-6}],"statuses":{"c":"DONE"}})");
  EXPECT_EQ(box.query(R"(stake.available("a") == 9 and reputation.score("a", "d") == 8 and
      token.balance("a", "t") == 7 and state.label("plan", "1") == "pro" and state.get("n") == -6 and
      state.status("c") == "DONE")"),
            "true");
}

TEST(OpeningState, NamesTheFieldAtFaultAndWritesNothing) {
  for (const auto& [opening, place] :
       {std::pair(R"({"stake":{"a":1,"b":-1}})", "state.stake.b"),
        {R"({"reputation":{"a":{"d":10001}}})", "state.reputation.a.d"},
        {R"({"tokens":{"a":5}})", "state.tokens.a"},
        {R"({"values":[{"key":[],"value":1}]})", "state.values[0].key"},
        {R"({"values":[{"key":[1],"value":1},{"key":["1"],"value":2}]})", "state.values[1].key"},
        {R"({"values":[{"key":[1],"value":0.5}]})", "state.values[0].value"},
        {R"({"statuses":{"c":1}})", "state.statuses.c"},
        {R"({"stake":{"a":1},"stakes":{}})", "stakes"}}) {
    Sandbox box;
    const Status written = write_opening_state(testing::json(opening), box.context, box.state);
    ASSERT_FALSE(written) << opening;
    EXPECT_THAT(written.error().message, HasSubstr(place));
    EXPECT_TRUE(box.state.diff().empty());
  }
}

}  // namespace
}  // namespace arbiter::kappa
