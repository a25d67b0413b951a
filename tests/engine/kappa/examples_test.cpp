#include <sstream>

#include "engine/codec/json.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

using ::testing::ElementsAre;
using testing::project_path;
using testing::read_file;

/// For each sample request, the rule that decided, with `!` in front of a denial.
std::vector<std::string> run_example(const std::string& name, Sandbox& box) {
  const std::string source = read_file(project_path("examples/" + name + ".kappa"));
  EXPECT_EQ(complaints(source), "");
  box.load(source);
  std::vector<std::string> outcomes;
  for (const auto& line : testing::read_json_lines(project_path("examples/" + name + ".jsonl"))) {
    const codec::Map& request = *line.map();
    const Decision decision =
        box.decide(codec::to_json(*request.find("event")), *request.find("tool")->text(),
                   *request.find("caller")->text());
    EXPECT_LE(decision.reason, Reason::kRuleRejected) << decision.detail;
    outcomes.push_back((decision.admitted() ? "" : "!") + decision.rule);
  }
  return outcomes;
}

TEST(Examples, AgentQuotas) {
  Sandbox box;
  EXPECT_THAT(
      run_example("agent-quotas", box),
      ElementsAre("Search", "Search", "Search", "!SearchTooOften", "Search", "ReadWorkspace",
                  "!Secrets", "!LeavingWorkspace", "Purchase", "!PurchaseRefused", "!"));
}

TEST(Examples, Commitments) {
  const codec::Value genesis =
      testing::json(read_file(project_path("examples/commitments.genesis.json")));
  Sandbox box("", codec::to_json(*genesis.map()->find("state")));
  box.context.now_ms = 1'700'000'000'000;
  EXPECT_THAT(run_example("commitments", box),
              ElementsAre("Commit", "!CommitRefused", "!CommitRefused", "Commit", "!NotOverdue",
                          "!", "Confirm"));
  box.context.now_ms += 3'600'001;
  EXPECT_EQ(box.outcome(R"({"id":"c4"})", "claim", "carol"), "Claim");
  EXPECT_EQ(box.query(R"(stake.available("alice") == 1000 and stake.available("bob") == 100 and
                         stake.frozen("bob") == 0 and state.status("c4") == "DEFAULTED")"),
            "true");
}

TEST(Examples, Reputation) {
  Sandbox box;
  EXPECT_THAT(run_example("reputation", box),
              ElementsAre("!PublishRefused", "Endorse", "!AlreadyRated", "!RatingOneself",
                          "Endorse", "Publish", "!ReportRefused", "Endorse", "Report"));
}

TEST(Manual, EveryRulesetInItLoadsWithoutAWarning) {
  const std::string manual = read_file(project_path("docs/kappa.md"));
  const std::string opener = "```kappa\n";
  size_t blocks = 0;
  for (size_t at = 0; (at = manual.find(opener, at)) != std::string::npos; ++blocks) {
    at += opener.size();
    EXPECT_EQ(complaints(manual.substr(at, manual.find("```", at) - at)), "");
  }
  EXPECT_GT(blocks, 0);
}

TEST(Ratings, TheBitcoinOtcRatingsGiveTheCountsOfAnIndependentModel) {
  SKIP_WITHOUT_SHARED("vectors/bitcoin-otc");
  Sandbox box(read_file(testing::shared_path("workloads/kappa/ratings.kappa")));
  EXPECT_EQ(complaints(box.rules->source()), "");
  std::istringstream rows(
      read_file(testing::shared_path("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv")));
  std::map<std::string, int> counts;
  for (std::string row; std::getline(rows, row);) {
    std::istringstream cells(row);
    int rater = 0;
    int ratee = 0;
    int rating = 0;
    char comma = 0;
    if (!(cells >> rater >> comma >> ratee >> comma >> rating)) continue;
    const codec::Map event{{"ratee", ratee}, {"rating", rating}};
    const Decision decision =
        box.rules->decide({std::to_string(rater), "", event}, box.context, box.state);
    ++counts[decision.rule + ":" + std::string(name_of(decision.reason))];
  }
  EXPECT_EQ(counts, (std::map<std::string, int>{{"Praise:", 30'796},
                                                {"Complaint:", 2'820},
                                                {"Muted:rule_rejected", 1'233},
                                                {":no_rule_matched", 743}}));
  EXPECT_EQ(box.query(R"(reputation.score(100, "social"))"), "2292");
  EXPECT_EQ(box.query(R"(state.get("complaints", 3744))"), "70");
}

}  // namespace
}  // namespace arbiter::kappa
