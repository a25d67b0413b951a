#include <set>

#include "engine/codec/text.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

// The specification's worked rule, as it is printed there.
constexpr std::string_view kAcceptCommitment = R"(rule AcceptCommitment {
guard:
event.type == "COMMITMENT_REQUEST"
and event.status == "PENDING"
and stake.available(event.actor) >= event.amount
and reputation.score(event.actor, "commissioning") >= 100
effects:
state.transition(event.id, from="PENDING", to="ACCEPTED")
stake.freeze(event.actor, event.amount)
obligation.assign(event.actor, event.id, deadline=event.deadline)
}
)";

std::string version_of(std::string_view source) {
  return Sandbox(source).rules->version().hex();
}

std::string trace(Sandbox& box, std::string_view event, std::string_view tool) {
  Explanation explanation;
  box.rules->explain({"alice", tool, *testing::json(event).map()}, box.context, box.state,
                     explanation);
  std::string text;
  for (const RuleTrace& step : explanation) {
    text += fmt::format("{}:{} {} {}", step.rule, step.line, name_of(step.result), step.term);
    for (const auto& [expression, value] : step.values)
      text += fmt::format("; {} = {}", expression, value);
    text += "\n";
  }
  return text;
}

TEST(Ruleset, RunsTheWorkedRuleOfTheSpecification) {
  EXPECT_EQ(complaints(kAcceptCommitment), "");
  Sandbox box(kAcceptCommitment,
              R"({"stake":{"a":1000},"reputation":{"a":{"commissioning":100}}})");
  const std::string_view request = R"({"type":"COMMITMENT_REQUEST","status":"PENDING","actor":"a",
                                       "id":"c1","amount":400,"deadline":5000})";
  EXPECT_EQ(effects_of(box.decide(request)),
            R"([["state.transition","c1","PENDING","ACCEPTED"],["stake.freeze","a",400],)"
            R"(["obligation.assign","a","c1",5000]])");
  EXPECT_EQ(box.outcome(request), "effect_invariant_violated");
  EXPECT_EQ(box.query(R"(stake.frozen("a"))"), "400");
  box.context.epoch = 1;
  EXPECT_EQ(box.outcome(request), "no_rule_matched");
}

TEST(Ruleset, WithNoRulesDeniesAll) {
  EXPECT_EQ(Sandbox("// nothing yet").decide(), Decision{Reason::kNoRuleMatched});
}

TEST(Ruleset, TriesBansThenLongerGuardsThenEarlierRules) {
  Sandbox box(R"(rule Early { guard: n > 0 effects: admit }
                 rule Late { guard: n > -5 effects: admit }
                 rule Grouped { guard: (n > 0 and n > 1 and n > 2) effects: admit }
                 rule Long { guard: n > 10 and n < 99 effects: admit }
                 forbid Ban { guard: n == 50 effects: deny "no" })");
  EXPECT_EQ(box.outcome(R"({"n":5})"), "Early");
  EXPECT_EQ(box.outcome(R"({"n":0})"), "Late");
  EXPECT_EQ(box.outcome(R"({"n":11})"), "Long");
  EXPECT_EQ(box.decide(R"({"n":50})"), (Decision{Reason::kRuleRejected, "Ban", "no"}));
}

TEST(Ruleset, HoldsARequestToItsPinnedVersion) {
  Sandbox box(one_rule("true"));
  const codec::Map event;
  EXPECT_TRUE(
      box.rules->decide({"", "", event, box.rules->version()}, box.context, box.state).admitted());
  EXPECT_EQ(box.rules->decide({"", "", event, RuleVersion{}}, box.context, box.state).reason,
            Reason::kRuleVersionMismatch);
}

TEST(Version, IsPinned) {
  EXPECT_EQ(version_of("rule R{guard:n>1 effects:admit}"),
            "042563f8333b8a0efeec37e4ae499a74cbd77452bbe3badd83aeca77dcc783e2");
}

TEST(Version, AndDecisionsIgnoreCommentsSpacingAndEncoding) {
  const std::string plain = one_rule("n / 0 > 1 and not b", "state.add(1, by=2)");
  const std::string loose =
      "# a\r\nrule R {\r\n\tguard: (event.n/0) > 1 // b\r\n AND NOT b\r\n"
      "effects: state.add( 1,by = 02 )\r\n}\r\n";
  std::string utf16 = "\xFF\xFE";
  for (const char c : loose) utf16 += {c, '\0'};
  for (const std::string& source :
       {loose, *codec::decode_text_file("\xEF\xBB\xBF" + loose), *codec::decode_text_file(utf16)}) {
    EXPECT_EQ(version_of(source), version_of(plain));
    EXPECT_EQ(Sandbox(source).decide(R"({"n":1})"), Sandbox(plain).decide(R"({"n":1})"));
  }
}

TEST(Version, ChangesWithAnythingThatCouldChangeADecision) {
  std::set<std::string> versions;
  const std::vector<std::string> sources = {"",
                                            one_rule("a and b"),
                                            one_rule("b and a"),
                                            one_rule("(a and b)"),
                                            one_rule("a or b"),
                                            one_rule("a", R"(deny "x")"),
                                            one_rule("a", R"(deny "y")"),
                                            R"(forbid R { guard: a effects: deny "x" })",
                                            R"(rule S { guard: a effects: deny "x" })",
                                            "const c = 1 " + one_rule("a > c"),
                                            "const c = 2 " + one_rule("a > c"),
                                            one_rule("a > -5"),
                                            one_rule("a > -(5)"),
                                            one_rule("a - (b - c)"),
                                            one_rule("a - b - c")};
  for (const std::string& source : sources) versions.insert(version_of(source));
  EXPECT_EQ(versions.size(), sources.size());
}

TEST(Explain, ShowsEachRuleTriedWithItsValues) {
  Sandbox box(R"(const fee = 2
rule Other { guard: tool == "other" and true and true effects: admit }
rule Pay {
  guard: tool == "pay"
    and stake.available(caller) >= amount + fee
  effects: stake.withdraw(caller, amount * 2)
}
rule Poor { guard: tool == "pay" effects: deny "no funds" })",
              R"({"stake":{"alice":10}})");
  const std::string first = "Other:2 failed tool == \"other\"; tool = \"pay\"\n";
  const std::string term =
      R"(stake.available(caller) >= event.amount + fee; stake.available(caller) = 10; caller = "alice"; )";
  EXPECT_EQ(trace(box, R"({"amount":9})", "pay"),
            first + "Pay:5 failed " + term +
                "event.amount + fee = 11; event.amount = 9; fee = 2\nPoor:8 matched \n");
  EXPECT_EQ(trace(box, "{}", "pay"),
            first + "Pay:5 error " + term + "event.amount = absent; fee = 2\n");
  EXPECT_THAT(trace(box, R"({"amount":6})", "pay"), HasSubstr("Pay:6 error stake.withdraw("));
}

TEST(Exit, IsAdmittedPastEveryRuleThatDoesNotNameIt) {
  Sandbox box(R"(forbid All { guard: tool like "*" or missing effects: deny "closed" })",
              R"({"stake":{"alice":70}})");
  const Decision decision = box.decide("{}", "network.exit");
  EXPECT_TRUE(decision.admitted());
  EXPECT_EQ(effects_of(decision), R"([["stake.withdraw","alice",70]])");
  EXPECT_EQ(box.decide("{}", "network.exit"), Decision{});
}

TEST(Exit, ARuleCanAddToItButNotHoldItUp) {
  Sandbox box("", R"({"stake":{"alice":70}})");
  ASSERT_EQ(box.apply("stake.freeze(caller, 20)"), "");
  box.load(one_rule(R"(tool == "network.exit")", "stake.release(caller, stake.frozen(caller))"));
  EXPECT_EQ(
      effects_of(box.decide("{}", "network.exit")),
      R"([["stake.withdraw","alice",50],["stake.release","alice",20],["stake.withdraw","alice",20]])");

  for (const char* effect :
       {"stake.freeze(caller, 5)", "stake.transfer(caller, 1, 5)", "state.add(absent, by=1)"}) {
    Sandbox trap(one_rule(R"(tool == "network.exit")", effect), R"({"stake":{"alice":5}})");
    const Decision decision = trap.decide("{}", "network.exit");
    EXPECT_TRUE(decision.admitted());
    EXPECT_THAT(decision.detail, HasSubstr("R was passed over"));
    EXPECT_EQ(effects_of(decision), R"([["stake.withdraw","alice",5]])");
  }
}

}  // namespace
}  // namespace arbiter::kappa
