#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

void expect_warning(const std::string& source, const std::string& help) {
  EXPECT_EQ(codes(source), "warning") << source;
  EXPECT_THAT(complaints(source), HasSubstr(help));
}

TEST(Slips, AModeThatNoNetworkHas) {
  for (const char* guard : {R"(mode == "write")", R"("write" != mode)", R"(mode like "w*")",
                            R"(mode in ["admin", "write"])"}) {
    expect_warning(one_rule(guard), "`event.mode`");
  }
  for (const char* guard : {R"(mode != "admin")", R"(mode like "read*")", R"(event.mode == "w")"}) {
    EXPECT_EQ(complaints(one_rule(guard)), "");
  }
}

TEST(Slips, ACountThatNoTickFeeds) {
  const std::string guard = R"(state.count("7", caller, window=60000) < 3)";
  expect_warning(one_rule(guard, "state.tick(7, caller, window=6 * 1000)"), "with window=6000,");
  for (const char* effect :
       {"admit", "state.tick(8, caller, window=60000)", "state.tick(caller, window=60000)"}) {
    expect_warning(one_rule(guard, effect), "add a `state.tick`");
  }
  for (const char* effect :
       {"state.tick(7, caller, window=60 * 1000)", R"(state.tick(kind, "ann", window=event.ms))"}) {
    EXPECT_EQ(complaints(one_rule(guard, effect)), "");
  }
}

TEST(Slips, AFieldThatIsNearlyAConstant) {
  const std::string constants = "const max_amt = 5 const m = 1 ";
  for (const std::string name : {"max_amnt", "max_at", "max_atm", "max_amd", "MAX_AMT", "maxAmt"}) {
    expect_warning(constants + one_rule("n < " + name), "write `max_amt` for the constant");
  }
  EXPECT_EQ(complaints(constants + one_rule("n < event.max_amnt + min_amt")), "");
  EXPECT_EQ(complaints("const hour = 60 " + one_rule("n < hours * hour")), "");
}

TEST(Slips, AFieldThatLooksLikeTheNetworksOwnRecord) {
  expect_warning(one_rule("reputation >= 100"), "`reputation.score(caller, ");
  expect_warning(one_rule("stake >= 5"), "`stake.available(caller)`");
  expect_warning(one_rule("rule_version == 1"), "pin it in the request");
  EXPECT_EQ(complaints(one_rule("event.stake <= stake.available(caller) + event.reputation")), "");
}

TEST(Slips, WordsOfOtherLanguages) {
  expect_warning(one_rule("n != null"), "`has x`");
  expect_warning(one_rule("n == None"), "`not has x`");
  expect_warning(one_rule("ok == True"), "write `true`");
  expect_warning(one_rule("ok == FALSE"), "write `false`");
  expect_warning(one_rule("kind == Gold"), "write \"Gold\" for a string");
  EXPECT_THAT(complaints(one_rule(R"(tool in ("a", "b"))")), HasSubstr("`x in [a, b]`"));
}

TEST(Slips, AFractionGetsTheLikelierRemedyFirst) {
  for (const auto& [guard, help] : std::vector<std::pair<const char*, const char*>>{
           {"amount < 99.50", "help: [^\n]*decimal\\(2\\)` with 9950\n.*basis points: 995000"},
           {"share < .125", "help: [^\n]*basis points: 1250\n.*decimal\\(3\\)` with 125"},
           {"rate < 0.00001", "help: [^\n]*decimal\\(5\\)` with 1"},
           {"n * 1.5 < m", "bps_mul\\(x, 15000\\)"}}) {
    EXPECT_THAT(complaints(one_rule(guard)), ::testing::ContainsRegex(help));
  }
}

}  // namespace
}  // namespace arbiter::kappa
