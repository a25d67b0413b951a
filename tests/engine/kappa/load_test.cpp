#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

std::string repeated(std::string_view text, size_t times) {
  std::string all;
  for (size_t i = 0; i < times; ++i) all += text;
  return all;
}

TEST(Load, AnErrorShowsItsPlaceAndAHint) {
  EXPECT_THAT(complaints("rule R {\n  guard: share < 0.25\n  effects: admit\n}"),
              ::testing::AllOf(HasSubstr("t.kappa:2:18: error: 0.25 is not an integer"),
                               HasSubstr("guard: share < 0.25"), HasSubstr("^^^^"),
                               HasSubstr("basis points: 2500")));
}

TEST(Load, ReportsAllErrorsOfAFileAtOnce) {
  const std::string_view source = R"(const limit = 1 / 0
rule A { guard: tool = "a"
  and floor(x) > limit
  effects: stake.freeze(caller)
    stake.burn(caller, 1) }
rule lower { guard: tool == "b" effects: admit }
rule A { guard: caller == "root" and x effects: admit }
rule B { guard: x < 1 < 2 effects: admit
rule C { guard: y effects: deny }
)";
  std::vector<std::string> places;
  for (const auto& one : Ruleset::load(source).diagnostics) {
    const diagnostics::Position at = diagnostics::position_of(source, one.span.begin);
    places.push_back(fmt::format("{}:{}{}", at.line, at.column, one.code));
    EXPECT_NE(one.help, "");
  }
  EXPECT_THAT(places, ::testing::ElementsAre("1:15", "2:22", "3:7", "4:12", "5:5", "6:6", "7:6",
                                             "7:6AX-03", "8:23", "9:1", "9:33"))
      << complaints(source);
}

TEST(Load, NamesEachMistake) {
  for (const auto& [source, message] : std::vector<std::pair<std::string, const char*>>{
           {one_rule("a && b"), "write `and`"},
           {one_rule("a == 'x'"), "single quotes"},
           {one_rule("a == 0x10"), "not an integer"},
           {one_rule("a == 9223372036854775808"), "does not fit 64 bits"},
           {one_rule("bps_pct(a) == \"1%\""), "for display"},
           {one_rule("a in [1, \"b\"]"), "mixes types"},
           {one_rule("a like b"), "a pattern must be a string"},
           {one_rule("state.count(a) > 1"), "too few arguments"},
           {one_rule("a", "state.add(1, by=1, by=2)"), "given twice"},
           {one_rule("a", "admit state.add(1, by=1)"), "only effect"},
           {one_rule("a", "finality.require(\"SOON\")"), "not a finality level"},
           {one_rule("a") + one_rule("b"), "already a rule named R"},
           {"forbid F { guard: a effects: admit }", "must deny"},
           {"const a = 1 const a = 2", "declared twice"},
           {"const a = now", "not a constant"},
           {"curve c = [(1, 1), (1, 2)]", "does not rise"},
           {"rule R \xFF", "not UTF-8"}}) {
    EXPECT_EQ(Ruleset::load(source).ruleset, nullptr) << source;
    EXPECT_THAT(complaints(source), HasSubstr(message));
  }
}

TEST(Load, TakesTheSpecificationsBareGrammar) {
  Sandbox box(
      "rule A_1 { guard: min(a, -3) < b and sqrt(b) effects: state.add(a, b) stake.deposit(a, 1) "
      "}");
  EXPECT_EQ(effects_of(box.decide(R"({"a":1,"b":4})")),
            R"([["state.add","1",4],["stake.deposit","1",1]])");
}

TEST(Load, WarnsOfWhatAlwaysFaults) {
  for (const std::string& guard : std::vector<std::string>{
           "abs(tool) > 1", "x + (caller == 5)", "x or tool", "max(x, 1, 1, 1, 1, 1, 1, 1, 1)",
           "decay(x, 1, 10000)", "state.count(x, window=0)",
           repeated("abs(", 17) + "x" + repeated(")", 17)}) {
    EXPECT_THAT(complaints(one_rule(guard)), HasSubstr("is denied with")) << guard;
    EXPECT_NE(Ruleset::load(one_rule(guard)).ruleset, nullptr);
  }
}

TEST(Load, RefusesDeepAndHugeSources) {
  for (const char* opener : {"(", "not ", "- ", "abs(", "[", "if ", "if 1 then 1 else "}) {
    EXPECT_THAT(complaints(one_rule(repeated(opener, 50'000) + "x")),
                HasSubstr("nested too deeply"))
        << opener;
  }
  EXPECT_THAT(complaints(std::string(kMaxSourceBytes + 1, ' ')), HasSubstr("the limit is 4194304"));
  EXPECT_THAT(complaints(repeated("1 ", kMaxTokens + 1)), HasSubstr("too long"));
  EXPECT_THAT(complaints(one_rule("a", repeated("finality.seal(1) ", 257))),
              HasSubstr("too many effects"));
  EXPECT_THAT(complaints(repeated("?", 5000)), HasSubstr("4900 more errors"));
}

TEST(Load, TakesLongAndTangledExpressions) {
  EXPECT_EQ(Sandbox(one_rule("1" + repeated(" + 1", 50'000))).outcome(), "budget:integer_ops");
  EXPECT_EQ(Sandbox(one_rule("true" + repeated(" and (n or m)", 10'000))).outcome(R"({"n":1})"),
            "R");
  const std::string tangle = repeated("(if ", 40) + "n" + repeated(" > 1 then n else 2)", 40);
  EXPECT_EQ(Sandbox(one_rule(tangle, "reputation.reward(1, 1, 5)")).outcome(R"({"n":3})"), "R");
}

TEST(Load, ADamagedSourceLoadsOrIsExplained) {
  const std::string source =
      testing::read_file(testing::project_path("examples/commitments.kappa"));
  size_t refused = 0;
  for (size_t at = 0; at < source.size(); at += 3) {
    for (const std::string& damaged : {source.substr(0, at), std::string(source).erase(at, 2)}) {
      refused += codes(damaged).find("error") != std::string::npos ? 1 : 0;
    }
  }
  EXPECT_GT(refused, source.size() / 6);
}

}  // namespace
}  // namespace arbiter::kappa
