#include "engine/kappa/rule_index.h"

#include <map>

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

/// Two texts that the index cannot tell apart.
std::pair<std::string, std::string> colliding_keys() {
  std::map<uint32_t, std::string> seen;
  for (size_t i = 0;; ++i) {
    const std::string key = fmt::format("key{:09}", i * i);
    const auto [earlier, is_new] = seen.emplace(RuleIndex::hash_of(Operand::text(key)), key);
    if (!is_new) return {earlier->second, key};
  }
}

TEST(RuleIndex, KeysWithOneHashStayApart) {
  const auto [a, b] = colliding_keys();
  const auto rule = [](std::string_view name, std::string_view tool, int id) {
    return fmt::format("rule {} {{ guard: tool == \"{}\" and id == {} effects: admit }}\n", name,
                       tool, id);
  };
  const std::string of_a = rule("A1", a, 1) + rule("A2", a, 2);
  EXPECT_EQ(Sandbox(of_a).outcome(R"({"id":1})", b), "no_rule_matched");
  EXPECT_EQ(Sandbox(of_a).outcome("{}", b), "no_rule_matched");
  Sandbox both(of_a + rule("B1", b, 1) + rule("B2", b, 2));
  EXPECT_EQ(both.outcome(R"({"id":2})", a), "A2");
  EXPECT_EQ(both.outcome(R"({"id":2})", b), "B2");
  EXPECT_EQ(both.outcome("{}", b), "missing_input");
  EXPECT_EQ(both.decide("{}", b).rule, "B1");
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
