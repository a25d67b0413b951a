#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

std::string rivals(std::string_view first, std::string_view second) {
  return fmt::format(
      "rule A {{ guard: {} effects: admit }}\nrule B {{ guard: {} effects: token.emit(1, 1, 1) }}",
      first, second);
}

std::string admit_and_deny(std::string_view admitted, std::string_view denied) {
  return fmt::format(
      "rule A {{ guard: {} effects: admit }}\nrule D {{ guard: {} effects: deny \"no\" }}",
      admitted, denied);
}

TEST(Ties, NameBothRulesAndShowARequest) {
  for (const auto& [first, second, request] : std::vector<std::array<const char*, 3>>{
           {R"(tool == "pay" and n >= 10)", R"(tool like "p*" and n <= 10)",
            R"({"event":{"n":10},"tool":"pay"})"},
           {"a.b == 1 or a.b == 2", "a.b != 1", R"({"event":{"a":{"b":2}}})"},
           {R"(p like "a/*")", R"(p like "*.txt")", R"({"event":{"p":"a/x.txt"}})"},
           {"a < b", "a > 5", R"({"event":{"a":6,"b":7}})"},
           {"p as decimal(2) > 1998", "true", R"({"event":{"p":1999e-2}})"},
           {"stake.available(caller) >= n", "n > 4", "when stake.available(caller) is 5"},
           {R"(mode == "admin")", "not has n", R"(when mode is "admin")"}}) {
    const std::string report = complaints(rivals(first, second));
    EXPECT_THAT(report, HasSubstr("t.kappa:2:6: error: B ties with A"));
    EXPECT_THAT(report, HasSubstr(request));
  }
}

TEST(Ties, AreNotFoundBetweenDisjointGuards) {
  for (const auto& [first, second] : {std::pair(R"(tool == "a")", R"(tool == "b")"),
                                      {"n < 10", "10 <= n"},
                                      {"n in [1, 3]", "n in [2, 4]"},
                                      {"n in [1, 3]", "n not in [1, 2, 3]"},
                                      {"a < b", "b <= a"},
                                      {"a == b", "b != a"},
                                      {"has n", "not has n"},
                                      {"not has n", "n.m > 0"},
                                      {"flag", "not flag"},

                                      {"n < 0 or n > 9", "n in [0, 9]"},
                                      {R"(p like "a/*")", R"(p like "b/*")"},
                                      {R"(p like "*.a")", R"(p like "*.b")"},
                                      {R"(p like "a/b*")", R"(p not like "a/*")"},
                                      {"n * 2 > 100", "n < 50"},
                                      {"caller in owners", "caller not in owners"},
                                      {"finality.sealed(id)", "finality.sealed(id) == false"},
                                      {"if a then n > 5 else n > 7", "n < 6"},
                                      {R"(tool == "network.exit")", "n > 0"}}) {
    EXPECT_EQ(complaints(rivals(first, second)), "") << first;
  }
  EXPECT_EQ(complaints("const k = 3\n" + rivals("state.get(k) < k", "state.get(3) >= 3")), "");
}

TEST(Ties, NeedEqualLengthsAndDifferentEffects) {
  EXPECT_EQ(codes(rivals("a", "b")), "error");
  EXPECT_EQ(codes(rivals("a and c", "b")), "");
  EXPECT_EQ(codes(one_rule("a") + "rule S { guard: b effects: admit }"), "");
  EXPECT_EQ(
      codes(R"(forbid A { guard: a effects: deny "a" } forbid B { guard: b effects: deny "b" })"),
      "");
}

TEST(Ties, FailClosed) {
  EXPECT_THAT(complaints(rivals("n % 2 == 0", "n % 4 == 1")),
              HasSubstr("nothing in their guards shows"));
  std::string choices;
  for (int i = 0; i < 40; ++i) choices += fmt::format("(a{0} or b{0}) and ", i);
  EXPECT_THAT(complaints(rivals(choices + "(x or y)", choices + "(not x or false) == (1 == 1)")),
              HasSubstr("ties with"));
  EXPECT_THAT(complaints(rivals(choices + "(x or y) and true",
                                choices + "(not x or false) and (not y or false)")),
              HasSubstr("too intricate"));
}

TEST(Warnings, ARuleThatCanNeverMatch) {
  for (const char* guard :
       {"n > 5 and n < 6", R"(tool == "a" and tool == "b")", "false", "n in []",
        "reputation.score(caller, d) > 10000", "n >= 1 and n <= 2 and n not in [1, 2]"}) {
    EXPECT_THAT(complaints(one_rule(guard)), HasSubstr("warning: R can never match")) << guard;
  }
}

TEST(Warnings, ARuleThatIsNeverReached) {
  const std::string ban = R"(forbid Ban { guard: n > 5 effects: deny "no" })";
  EXPECT_THAT(complaints(ban + one_rule("n > 9 and m")), HasSubstr("warning: R is never reached"));
  EXPECT_THAT(complaints(rivals("n.m > 0", "not has n")), HasSubstr("warning: B is never reached"));
  EXPECT_EQ(complaints(ban + one_rule("n > 4 and m")), "");
  EXPECT_EQ(complaints(ban + one_rule(R"(n > 9 and tool == "network.exit")")), "");
}

TEST(Warnings, ARuleThatSlipsPastADenial) {
  EXPECT_THAT(
      complaints(admit_and_deny(R"(tool == "pay" and n > 0)", R"(caller == "mallory")")),
      ::testing::AllOf(HasSubstr("warning: A has more terms than D"), HasSubstr("`forbid`")));
  EXPECT_EQ(complaints(admit_and_deny(R"(tool == "pay" and n > 0)", R"(tool == "pay")")), "");
  EXPECT_EQ(complaints(admit_and_deny(R"(tool == "pay" and n > 0)", "n < 0")), "");
  EXPECT_EQ(complaints(admit_and_deny(R"(tool == "pay" and n > 0)", "true")), "");
}

}  // namespace
}  // namespace arbiter::kappa
