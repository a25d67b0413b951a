#include "engine/kappa/rule_index.h"

#include "engine/kappa/meaning.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/resolver.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

using ::testing::ElementsAre;

/// Each `#` in the guard becomes the rule's number.
std::string many_rules(size_t count, const std::string& guard) {
  std::string source;
  for (size_t i = 0; i < count; ++i) {
    std::string own = guard;
    for (size_t at = 0; (at = own.find('#')) != std::string::npos;) {
      own.replace(at, 1, std::to_string(i));
    }
    source += fmt::format("rule R{0} {{ guard: {1} effects: state.add({0}, by=1) }}\n", i, own);
  }
  return source;
}

std::vector<uint32_t> candidates(const std::string& source, std::string_view tool,
                                 std::string_view event) {
  Report report;
  Module module = parse_module(source, report);
  resolve(module, report);
  number_meanings(module);
  const RuleIndex index(in_trial_order(module));
  auto found = index.find({"", tool, *testing::json(event).map()}, Sandbox().context);
  std::vector<uint32_t> positions;
  while (const auto position = found.next()) positions.push_back(*position);
  return positions;
}

TEST(RuleIndex, OffersOneRuleOfAThousand) {
  const std::string by_tool = many_rules(1000, R"(tool == "t#" and n > 0)");
  EXPECT_THAT(candidates(by_tool, "t777", "{}"), ElementsAre(777));
  EXPECT_THAT(candidates(by_tool, "other", "{}"), ElementsAre());
  const std::string deep =
      many_rules(1000, R"(tool in ["a", "b"] and event.type == "T" and id == #)");
  EXPECT_THAT(candidates(deep, "b", R"({"type":"T","id":5})"), ElementsAre(5));
  EXPECT_THAT(candidates(deep, "b", R"({"type":"T","id":"5"})"), ElementsAre(0));
  EXPECT_THAT(candidates(deep, "b", R"({"type":"T"})"), ElementsAre(0));
  EXPECT_THAT(candidates(deep, "b", "{}"), ElementsAre());
}

TEST(RuleIndex, TheLargestRulesetLoads) {
  Sandbox box(many_rules(kMaxRules, R"(tool == "t#" and n > 0)"));
  EXPECT_EQ(box.outcome(R"({"n":1})", "t19999"), "R19999");
  EXPECT_THAT(complaints(many_rules(kMaxRules + 1, "n == #")), HasSubstr("too many rules"));
}

TEST(RuleIndex, ManyPrefixesOrChoicesAreNoTie) {
  const std::string choices = many_rules(3000, R"(tool == "a#" or tool in ["b#", "c#"])");
  EXPECT_EQ(Sandbox(choices).outcome("{}", "c42"), "R42");
  EXPECT_EQ(Sandbox(many_rules(5000, R"(tool like "t#/*")")).outcome("{}", "t42/x"), "R42");
}

}  // namespace
}  // namespace arbiter::kappa
