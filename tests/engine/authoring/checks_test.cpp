#include <gmock/gmock.h>

#include "engine/authoring/cost.h"
#include "engine/authoring/fields.h"
#include "engine/authoring/syntax_tree.h"
#include "tests/engine/authoring/samples.h"

namespace arbiter::authoring {
namespace {

std::shared_ptr<const kappa::Ruleset> rule_with(const std::string& guard,
                                                const std::string& effects = "admit") {
  return kappa::Ruleset::load("rule R { guard: " + guard + " effects: " + effects + " }").ruleset;
}

int64_t bound_of(const kappa::Ruleset& rules, const symbolic::RequestLimits& limits = kLimits) {
  return worst_case_costs(syntax_tree_of(rules), limits).at(0).integer_ops;
}

TEST(Cost, FollowsTheTableOfBudgets) {
  EXPECT_EQ(bound_of(*rule_with("a + 1 > 2 and has b", "state.add(\"k\", by=-a)")), 4);
  EXPECT_EQ(bound_of(*rule_with("if a then b * 2 * 3 else -b")), 2);
  EXPECT_EQ(bound_of(*rule_with("tool like \"a*\" and path like \"a*\"")), 5 + 1025);
  EXPECT_EQ(bound_of(*rule_with("n <= 50 and decay(x, 1, n)")), 52);
  EXPECT_EQ(bound_of(*rule_with("decay(x, 1, n) and n <= 50")), RuleCost::kUnbounded);
  EXPECT_EQ(bound_of(*rule_with("x in list")), 65537);
}

/// A first term burns all of the budget but the bound, so a run that costs more is denied.
TEST(Cost, NoRunCostsMoreThanTheBound) {
  kappa::Generator generator(8);
  // The generator's lists and strings are short, so a small limit keeps the bounds tight.
  const symbolic::RequestLimits limits{.request_bytes = 2, .name_bytes = 5};
  size_t rules = 0;
  size_t reached = 0;
  while (rules < 600) {
    const std::string guard = generator.condition(3) + " and " + generator.condition(2);
    const std::string effects = "state.set(1, value=" + generator.number(2) + ")";
    const int64_t spare = kappa::kMaxIntegerOps - bound_of(*rule_with(guard, effects), limits);
    if (spare < 1) continue;
    const auto burning = [&](int64_t ops) {
      return rule_with(fmt::format("decay(1, 0, {}) and {}", ops - 1, guard), effects);
    };
    const auto enough = burning(spare);
    const auto one_short = burning(spare + 1);
    bool is_reached = false;
    for (int run = 0; run < 20; ++run) {
      const symbolic::Scenario scenario = random_scenario(generator);
      ASSERT_NE(decide(*enough, scenario).reason, kappa::Reason::kBudgetIntegerOps) << guard;
      is_reached |= decide(*one_short, scenario).reason == kappa::Reason::kBudgetIntegerOps;
    }
    ++rules;
    reached += is_reached ? 1 : 0;
  }
  EXPECT_GT(reached, rules / 5);
}

TEST(Cost, BoundsTheLongestStrings) {
  const auto rules = rule_with("decay(1, 0, 8974) and path like \"*a\"");
  EXPECT_EQ(bound_of(*rules), kappa::kMaxIntegerOps);
  EXPECT_TRUE(decide(*rules, {.event = {{"path", std::string(65536, 'a')}}}).admitted());
}

std::string warnings_on(const std::string& guard) {
  const auto rules = rule_with(guard);
  std::string text;
  for (const auto& warning : survey_fields(syntax_tree_of(*rules), rules->source()).warnings) {
    text += warning.message;
  }
  return text;
}

TEST(Fields, AreListedWithTheirTypes) {
  const auto rules =
      rule_with("a as text == caller and a > 1 and has o.p and b in c and d like \"*\"",
                "state.add(e, by=f as decimal(2))");
  std::vector<std::string> listed;
  for (const FieldRead& field : survey_fields(syntax_tree_of(*rules), rules->source()).fields) {
    listed.push_back(field.name + ": " + field.types.at(0));
  }
  EXPECT_THAT(listed, ::testing::ElementsAre(
                          "event.a: integer", "event.b: string or boolean or integer",
                          "event.c: list", "event.d: string", "event.e: string or integer",
                          "event.f: number", "event.o.p: any"));
}

TEST(Fields, WarnOfTwoTypes) {
  EXPECT_EQ(warnings_on("n > 1 or n == \"all\""),
            "event.n is used as a string here, and as an integer on line 1");
  EXPECT_EQ(warnings_on("o.p > 1 or o like \"*\""),
            "event.o is used as a string here, and as an object on line 1");
  EXPECT_EQ(warnings_on("n and n as decimal(1) > 0 and state.get(n) == n and has n"), "");
}

TEST(Fields, WarnOfALikelyMisspelling) {
  EXPECT_EQ(warnings_on("ammount < 9 and amount > 0 and amount != 5"),
            "event.ammount may be misspelt");
  EXPECT_EQ(warnings_on("user_id > 0 and userId > 0"), "event.userId may be misspelt");
  EXPECT_EQ(warnings_on("owner.name == \"\" and onwer.name == \"\""),
            "event.onwer may be misspelt");
  EXPECT_EQ(warnings_on("calller == \"a\""), "event.calller may be misspelt");
  EXPECT_EQ(warnings_on("rater != ratee and item in items and line1 == line2 and model == code "
                        "and size > side and callee == event.caller"),
            "");
}

}  // namespace
}  // namespace arbiter::authoring
