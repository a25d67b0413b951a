#include "engine/kappa/limits.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

TEST(RuleTable, RulesOfOneShapeKeepTheirOwnConstantsAndFaults) {
  const std::string long_name(300, 'k');
  Sandbox box(fmt::format(R"(
rule A {{ guard: tool == "a" and event.n * 2 > 0 effects: state.add("x", by=1) }}
rule B {{ guard: tool == "b" and event.n * 3 > 0 effects: state.add("{}", by=5) }}
rule C {{ guard: tool == "c" and event.m * 3 > 0 effects: state.set("x", value=7) }})",
                          long_name));
  EXPECT_EQ(box.outcome(R"({"n":1})", "a"), "A");
  EXPECT_EQ(box.outcome(R"({"n":1})", "b"), "B");
  EXPECT_EQ(box.query(R"(state.get("x"))"), "1");
  EXPECT_EQ(box.query(fmt::format(R"(state.get("{}"))", long_name)), "5");
  EXPECT_EQ(box.outcome(R"({"m":1})", "c"), "C");
  EXPECT_EQ(box.query(R"(state.get("x"))"), "7");
  const std::string_view huge = R"({"n":9223372036854775807})";
  EXPECT_THAT(box.decide(huge, "a").detail, HasSubstr("n * 2 overflows"));
  EXPECT_THAT(box.decide(huge, "b").detail, HasSubstr("n * 3 overflows"));
}

TEST(RuleTable, TheMostEffectsWithTheMostArgumentsFitTheStack) {
  std::string effects;
  for (size_t i = 0; i < kMaxEffects; ++i) effects += "state.add(1, 2, 3, 4, 5, 6, 7, by=2)\n";
  Sandbox box;
  EXPECT_EQ(box.apply(effects), "");
  EXPECT_EQ(box.query("state.get(1, 2, 3, 4, 5, 6, 7)"), std::to_string(2 * kMaxEffects));
}

}  // namespace
}  // namespace arbiter::kappa
