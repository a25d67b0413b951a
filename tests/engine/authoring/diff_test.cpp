#include "engine/authoring/diff.h"

#include <algorithm>
#include <set>
#include <sstream>

#include <gtest/gtest.h>

#include "engine/kappa/lexer.h"
#include "tests/engine/authoring/samples.h"
#include "tests/support/test_data.h"

namespace arbiter::authoring {
namespace {

using kappa::Ruleset;

/// The changes found, joined by spaces, with `?` for any doubt; or `equivalent`.
std::string changes_between(const std::string& before, const std::string& after) {
  const auto old_rules = Ruleset::load(before).ruleset;
  const auto new_rules = Ruleset::load(after).ruleset;
  if (!old_rules || !new_rules) return "does not load";
  const RulesDiff diff = diff_rules(*old_rules, *new_rules, kLimits);
  std::string text;
  for (const Difference& difference : diff.differences) {
    const std::string name = " " + std::string(name_of(difference.change));
    if (!text.ends_with(name)) text += name;
  }
  if (!diff.doubts.empty()) text += " ?";
  return diff.is_equivalent() ? "equivalent" : text.substr(1);
}

TEST(Diff, GivesTheVerdictsOfTheTable) {
  std::istringstream table(
      testing::read_file(testing::project_path("tests/engine/authoring/differences.txt")));
  std::vector<std::string> sources;
  size_t pairs = 0;
  for (std::string line; std::getline(table, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    if (line.starts_with("=> ")) {
      EXPECT_EQ(changes_between(sources.at(0), sources.at(1)), line.substr(3)) << sources[0];
      sources.clear();
      ++pairs;
    } else if (line.find('{') != std::string::npos) {
      sources.push_back(line);
    } else {
      const bool has_effects = line.find("effects:") != std::string::npos;
      sources.push_back("rule R { guard: " + line + (has_effects ? "}" : " effects: admit }"));
    }
  }
  EXPECT_GT(pairs, 40);
}

TEST(Diff, FindsOneChangeAmongManyRulesAndLongLists) {
  std::string names = "\"n\"";
  std::string rules;
  for (int i = 0; i < 300; ++i) {
    names += fmt::format(", \"n{}\"", i);
    rules +=
        fmt::format("rule R{0} {{ guard: tool == \"t{0}\" and f{0} < 9 effects: admit }}\n", i);
  }
  const auto with = [&](std::string_view more) {
    return fmt::format("rule A {{ guard: tool == \"a\" and caller in [{}{}] effects: admit }}\n{}",
                       names, more, rules);
  };
  EXPECT_EQ(changes_between(with(""), with(", \"zed\"")), "admits");
  EXPECT_EQ(changes_between(with(""), with(", \"n7\"")), "equivalent");
}

TEST(Diff, ClaimsNothingOnceItsEffortIsSpent) {
  const auto before = Ruleset::load("rule R { guard: x > 4 effects: admit }").ruleset;
  const auto after = Ruleset::load("rule R { guard: x >= 5 effects: admit }").ruleset;
  EXPECT_TRUE(diff_rules(*before, *after, kLimits).is_equivalent());
  EXPECT_FALSE(diff_rules(*before, *after, kLimits, {.in_all = 10}).doubts.empty());
}

/// One token is changed for another of its kind.
std::string mutated(std::string source, kappa::Generator& generator) {
  static const std::vector<std::vector<std::string_view>> kinds = {
      {"==", "!=", "<", "<=", ">", ">="},
      {"0", "1", "2"},
      {"+", "*", "/", "%"},
      {"x", "y"},
      {"and", "or"},
      {"min", "max"},
      {"\"a\"", "\"b\"", "\"ab\""},
      {"tool", "s"},
      {"\"a*\"", "\"*b\"", "\"a*b\""},
      {"sqrt", "log2", "abs"},
      {"true", "false"}};
  kappa::Report report;
  const std::vector<kappa::Token> tokens = kappa::tokenize(source, report);
  for (int attempt = 0; attempt < 100; ++attempt) {
    const kappa::Token& token = tokens[generator.below(tokens.size())];
    for (const auto& kind : kinds) {
      const std::string_view other = kind[generator.below(kind.size())];
      if (other == token.text || std::count(kind.begin(), kind.end(), token.text) == 0) continue;
      return source.replace(token.span.begin, token.text.size(), other);
    }
  }
  return source;
}

std::string small_ruleset(kappa::Generator& generator) {
  std::string source;
  for (size_t terms = 1 + generator.below(3); terms > 0; --terms) {
    const size_t kind = generator.below(3);
    const std::string effects = kind == 0   ? "admit"
                                : kind == 1 ? "deny \"a\""
                                            : "state.add(tool, by=" + generator.number(1) + ")";
    source +=
        fmt::format("rule R{} {{ guard: {} effects: {} }}\n", terms,
                    generator.guard(terms, 1 + static_cast<int>(generator.below(2))), effects);
  }
  return source;
}

std::string pairing_of(const kappa::Decision& before, const kappa::Decision& after) {
  return fmt::format("{} {} to {} {}", before.rule, name_of(before.reason), after.rule,
                     name_of(after.reason));
}

TEST(Diff, FindsWhatBruteForceFinds) {
  kappa::Generator generator(6 + GTEST_FLAG_GET(random_seed));
  std::vector<symbolic::Scenario> scenarios;
  for (int i = 0; i < 300; ++i) scenarios.push_back(random_scenario(generator));
  size_t pairs = 0;
  size_t equivalent = 0;
  size_t without_doubt = 0;
  while (pairs < 150) {
    const std::string source = small_ruleset(generator);
    const auto before = Ruleset::load(source).ruleset;
    const auto after = Ruleset::load(mutated(source, generator)).ruleset;
    if (!before || !after || before->version() == after->version()) continue;
    SCOPED_TRACE(source + "against\n" + after->source());
    const RulesDiff diff = diff_rules(*before, *after, kLimits, {.in_all = 500'000});
    ++pairs;
    equivalent += diff.is_equivalent() ? 1 : 0;
    without_doubt += diff.doubts.empty() ? 1 : 0;
    std::set<std::string> found;
    for (const Difference& one : diff.differences) {
      ASSERT_EQ(decide(*before, one.scenario), one.before);
      ASSERT_EQ(decide(*after, one.scenario), one.after);
      ASSERT_NE(one.before, one.after);
      found.insert(pairing_of(one.before, one.after));
    }
    for (const symbolic::Scenario& scenario : scenarios) {
      const kappa::Decision old_way = decide(*before, scenario);
      const kappa::Decision new_way = decide(*after, scenario);
      if (!change_between(old_way, new_way)) continue;
      ASSERT_FALSE(diff.is_equivalent()) << codec::to_json(scenario.event);
      // An effect that fails is a variant of the pairing in which it does not.
      const bool effect_failed =
          old_way.detail.starts_with("state.add:") || new_way.detail.starts_with("state.add:");
      ASSERT_TRUE(!diff.doubts.empty() || effect_failed ||
                  found.contains(pairing_of(old_way, new_way)))
          << pairing_of(old_way, new_way) << " on " << codec::to_json(scenario.event);
    }
  }
  RecordProperty("equivalent", static_cast<int>(equivalent));
  RecordProperty("without_doubt", static_cast<int>(without_doubt));
  EXPECT_GT(equivalent, pairs / 20);
  EXPECT_GT(without_doubt, pairs * 4 / 5);
}

std::string small_number(kappa::Generator& generator, int depth) {
  static constexpr std::array kLeaves = {"x", "y", "x", "y", "-3", "1", "2", "5"};
  static constexpr std::array kForms = {"({0} + {1})",
                                        "({0} - {1})",
                                        "({0} * 6 + {1} * 4)",
                                        "({0} % 3)",
                                        "({0} / 2)",
                                        "({0} % -4)",
                                        "({0} * {1})",
                                        "({0} / {1})",
                                        "({0} % {1})",
                                        "max({0}, {1})",
                                        "sqrt(abs({0}))",
                                        "diminishing({0}, {1})",
                                        "log2({0})",
                                        "bps_div({0}, {1} * 2500)",
                                        "decay({0}, 2500, {1})"};
  if (depth == 0) return kLeaves[generator.below(kLeaves.size())];
  const std::string first = small_number(generator, depth - 1);
  const std::string second = small_number(generator, static_cast<int>(generator.below(depth)));
  return fmt::format(fmt::runtime(kForms[generator.below(kForms.size())]), first, second);
}

/// The guards bound both fields, so trying every request gives the whole truth.
TEST(Diff, AgreesWithAnExhaustiveSearch) {
  kappa::Generator generator(9 + GTEST_FLAG_GET(random_seed));
  const auto rules_with = [](const std::string& terms) {
    return Ruleset::load("rule R { guard: x > -5 and x < 5 and y > -5 and y < 5 and (" + terms +
                         ") effects: admit }")
        .ruleset;
  };
  constexpr size_t kPairs = 200;
  std::array<size_t, 2> settled{};
  for (size_t pair = 0; pair < kPairs; ++pair) {
    std::string terms = small_number(generator, 2) + " == ";
    terms += small_number(generator, 1) + " and ";
    terms += small_number(generator, 1) + " < 2";
    const auto before = rules_with(terms);
    const auto after = rules_with(mutated(terms, generator));
    bool differ = false;
    for (int cell = 0; cell < 81; ++cell) {
      const symbolic::Scenario scenario{.event = {{"x", cell / 9 - 4}, {"y", cell % 9 - 4}}};
      differ = differ || change_between(decide(*before, scenario), decide(*after, scenario));
    }
    const RulesDiff diff = diff_rules(*before, *after, kLimits, {.in_all = 500'000});
    if (diff.differences.empty() && !diff.doubts.empty()) continue;
    ASSERT_EQ(diff.is_equivalent(), !differ) << before->source() << "\n" << after->source();
    ++settled[differ ? 1 : 0];
  }
  RecordProperty("settled", static_cast<int>(settled[0] + settled[1]));
  EXPECT_GT(settled[0], kPairs / 10);
  EXPECT_GT(settled[0] + settled[1], kPairs * 4 / 5);
}

}  // namespace
}  // namespace arbiter::authoring
