#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

std::string verdict(std::string_view guard, std::string_view effects = "admit") {
  return codes(one_rule(guard, effects));
}

TEST(Axioms, HistoryOnlyGrows) {
  for (const char* effect :
       {"state.delete(id)", "reputation.reset(caller)", "token.revoke(caller)"}) {
    EXPECT_EQ(verdict("true", effect), "AX-01");
  }
  EXPECT_EQ(verdict("true", R"(state.transition(id, from="OPEN", to="REVOKED"))"), "");
}

TEST(Axioms, ReputationIsDerived) {
  const auto reward = [](std::string_view guard, std::string_view amount) {
    return verdict(guard, fmt::format(R"(reputation.reward(caller, "d", {}))", amount));
  };
  EXPECT_EQ(verdict("true", R"(reputation.set(caller, "d", 5))"), "AX-02");
  for (const auto& [guard, amount] : {std::pair("true", "n"),
                                      {"true", "10001"},
                                      {"n <= 101", "n * 100"},
                                      {"n < 5 or m < 5", "n"},
                                      {"n < 5", "-n"},
                                      {"n < 5", "n * n"},
                                      {"true", "max(n, 5)"},
                                      {"true", "stake.frozen(caller)"}}) {
    EXPECT_EQ(reward(guard, amount), "AX-02") << guard << ": " << amount;
  }
  for (const auto& [guard, amount] : {std::pair("true", "10000"),
                                      {"true", "cap(n, 10000)"},
                                      {"n <= 100", "n * 100"},
                                      {"not n > 9", "n"},
                                      {"n == 1 or n in [2, 3]", "n"},
                                      {"n < m and m < 50", "n"},
                                      {"abs(n) <= 100", "n * n"},
                                      {"true", "if n > 9 then 9 else n"},
                                      {"true", "n % 100"},
                                      {"true", "diminishing(n, 500)"},
                                      {"true", "log2(n) * 100"},
                                      {"true", R"(reputation.score(caller, "e") / 2 + 5000)"}}) {
    EXPECT_EQ(reward(guard, amount), "") << guard << ": " << amount;
  }
}

TEST(Axioms, NoAbsoluteAuthority) {
  for (const char* guard :
       {R"(caller == "root")", R"("root" == caller and n > 0)", R"(caller in ["a", "b"])",
        R"(caller == "root" or tool == "read")", R"(not (caller != "root"))",
        R"(caller like "root")", R"(caller == "root" and (tool == "a" or true))",
        R"((caller == "root") == true)", R"(if caller == "root" then true else tool == "a")",
        R"(caller in ["root", owner])"}) {
    EXPECT_EQ(verdict(guard), "AX-03") << guard;
  }
  for (const char* guard : {R"(caller == "root" and tool == "a")", R"(caller != "mallory")",
                            R"(event.type == "A" and (caller == "a" or n > 0))", "caller == owner",
                            R"(if caller == "root" then false else n > 0)"}) {
    EXPECT_EQ(verdict(guard), "") << guard;
  }
  EXPECT_EQ(verdict(R"(caller == "mallory")", R"(deny "banned")"), "");
}

TEST(Axioms, NoticeBeforeSanction) {
  for (const char* effects : {"stake.slash(a, 1)", "reputation.penalize(a, d, 1001)",
                              "reputation.penalize(a, d, 600) reputation.penalize(b, d, 600)"}) {
    EXPECT_EQ(verdict("true", effects), "AX-04");
    EXPECT_EQ(verdict("not obligation.overdue(id)", effects), "AX-04");
    EXPECT_EQ(verdict("obligation.overdue(id) or n", effects), "AX-04");
    EXPECT_EQ(verdict("n and obligation.overdue(id)", effects), "");
  }
  EXPECT_EQ(
      verdict("true", R"(reputation.penalize(a, "x", 1000) reputation.penalize(a, "y", 1000))"),
      "");
}

TEST(Axioms, FinalityIsLocal) {
  EXPECT_EQ(verdict("finality.level(id) > 2"), "AX-05");
  EXPECT_EQ(verdict("finality.level > 2"), "AX-05");
  EXPECT_EQ(verdict("finality.sealed(id)", "finality.require(HARD)"), "");
}

TEST(Axioms, RightToExit) {
  const std::string exit = R"(tool == "network.exit")";
  const std::string score = R"(reputation.score(caller, "d"))";
  const auto penalty = [](const std::string& amount) {
    return R"(reputation.penalize(caller, "d", )" + amount + ")";
  };
  EXPECT_EQ(verdict(exit, R"(deny "stay")"), "AX-06");
  EXPECT_EQ(verdict(R"(n or tool in ["a", "network.exit"])", R"(deny "stay")"), "AX-06");
  EXPECT_EQ(verdict(R"(tool != "network.exit")", R"(deny "closed")"), "");
  EXPECT_EQ(verdict(exit + " and obligation.overdue(id)", "stake.slash(caller, 1)"), "AX-06");
  for (const std::string& amount : {std::string("1"), "cap(" + score + " / 9, 500)",
                                    std::string(R"(reputation.score(caller, "e") / 10)")}) {
    EXPECT_EQ(verdict(exit, penalty(amount)), "AX-06") << amount;
  }
  for (const std::string& amount :
       {score + " / 10", "bps_mul(" + score + ", 1000)", "min(n, " + score + " * 5 / 100)"}) {
    EXPECT_EQ(verdict(exit, penalty(amount)), "") << amount;
  }
  EXPECT_EQ(verdict(exit + " and " + score + " >= 500", penalty("50")), "");
  EXPECT_EQ(verdict(exit + " and " + score + " >= 500", penalty("30") + penalty("21")), "AX-06");
}

TEST(Axioms, EveryNodeCanCheck) {
  for (const char* guard :
       {"now() > 5", "random() > 5", "env.HOME == 1", "http.get(1)", "node.id == 1"}) {
    EXPECT_EQ(verdict(guard), "AX-07") << guard;
  }
  EXPECT_EQ(verdict("now > 5 and event.node.id == 1 and random > 2"), "");
}

}  // namespace
}  // namespace arbiter::kappa
