#include <set>

#include "engine/kappa/meaning.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/printer.h"
#include "engine/kappa/ranges.h"
#include "engine/kappa/resolver.h"
#include "tests/engine/kappa/generator.h"
#include "tests/engine/kappa/reference.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

constexpr unsigned kSeeds = 200;

Module module_of(const std::string& source) {
  Report report;
  Module module = parse_module(source, report);
  resolve(module, report);
  number_meanings(module);
  EXPECT_EQ(report.error_count(), 0) << complaints(source);
  return module;
}

struct Request {
  std::string tool;
  codec::Value event;

  Inputs inputs() const { return {"alice", tool, *event.map()}; }
  std::string text() const { return tool + " " + codec::to_json(event); }
};

std::vector<Request> requests(size_t count, unsigned seed) {
  Generator generator(seed);
  std::vector<Request> made;
  while (made.size() < count) made.push_back({generator.word(), testing::json(generator.event())});
  return made;
}

bool matches(const Rule& rule, const Request& request, const Sandbox& box) {
  return std::all_of(rule.terms.begin(), rule.terms.end(), [&](const Expr& term) {
    const auto value = reference::evaluate(term, request.inputs(), box.context, box.state);
    return value && (*value == true || (value->integer() && *value != 0));
  });
}

TEST(Generated, TheEngineAgreesWithTheReference) {
  std::set<Reason> reasons;
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    const std::string source = Generator(seed).ruleset();
    const Module module = module_of(source);
    Sandbox box(source);
    state::Overlay explained(box.empty);
    state::Overlay walked(box.empty);
    for (const Request& request : requests(40, seed)) {
      Explanation explanation;
      Decision decision = box.rules->decide(request.inputs(), box.context, box.state);
      ASSERT_EQ(decision, box.rules->explain(request.inputs(), box.context, explained, explanation))
          << source << request.text();
      if (decision.reason != Reason::kRuleRejected) decision.detail.clear();
      ASSERT_EQ(decision, reference::decide(module, request.inputs(), box.context, walked))
          << source << request.text() << " " << decision.rule << " " << name_of(decision.reason);
      ASSERT_EQ(box.state.diff(), walked.diff()) << source << request.text();
      reasons.insert(decision.reason);
    }
  }
  EXPECT_EQ(reasons.size(), 10) << "every reason but a version mismatch should have come up";
}

TEST(Generated, CanonicalTextLoadsAsTheSameRules) {
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    const std::string source = Generator(seed).ruleset();
    const Module module = module_of(source);
    const Module again = module_of(print(module));
    ASSERT_EQ(print(again), print(module));
    for (size_t i = 0; i < module.rules.size(); ++i) {
      ASSERT_EQ(again.rules[i].terms.size(), module.rules[i].terms.size()) << source;
      ASSERT_EQ(again.rules[i].terms.back().meaning, module.rules[i].terms.back().meaning)
          << source;
    }
  }
}

TEST(Generated, NoRequestMatchesTwoRulesThatLoadedAsNoTie) {
  const std::vector<Request> sample = requests(150, 1);
  const Sandbox box;
  size_t loaded = 0;
  for (unsigned seed = 0; seed < 10 * kSeeds; ++seed) {
    Generator generator(seed);
    const size_t terms = 1 + generator.below(3);
    std::string source = one_rule(generator.guard(terms, 2));
    source += "rule S { guard: " + generator.guard(terms, 2) + " effects: deny \"no\" }";
    if (!Ruleset::load(source).ruleset) continue;
    const Module module = module_of(source);
    if (module.rules[0].terms.size() != module.rules[1].terms.size()) continue;
    ++loaded;
    for (const Request& request : sample) {
      ASSERT_FALSE(matches(module.rules[0], request, box) && matches(module.rules[1], request, box))
          << source << request.text();
    }
  }
  EXPECT_GT(loaded, kSeeds);
}

TEST(Generated, AnAmountStaysWithinTheRangeProvedForIt) {
  const std::vector<Request> sample = requests(40, 2);
  const Sandbox box;
  size_t bounded = 0;
  for (unsigned seed = 0; seed < 10 * kSeeds; ++seed) {
    Generator generator(seed);
    const std::string guard = "abs(x) < 3 and " + generator.guard(2, 2);
    const std::string source = one_rule(guard, "token.emit(1, 1, " + generator.number(3) + ")");
    const Module module = module_of(source);
    const Expr& amount = module.rules[0].effects[0].operands.back();
    Effort effort{100'000};
    Ranges ranges(effort);
    ranges.assume(literals_of(module.rules[0]));
    const Range range = ranges.of(amount);
    for (const Request& request : sample) {
      if (!matches(module.rules[0], request, box)) continue;
      ASSERT_FALSE(ranges.contradictory()) << source << request.text();
      const auto value = reference::evaluate(amount, request.inputs(), box.context, box.state);
      if (!value || !value->integer()) continue;
      ASSERT_TRUE(range.contains(*value->integer())) << source << request.text();
      bounded += range.high < INT64_MAX ? 1 : 0;
    }
  }
  EXPECT_GT(bounded, kSeeds);
}

}  // namespace
}  // namespace arbiter::kappa
