#include "engine/ledger/corpus_parity.h"
#include "engine/ledger/history_parity.h"
#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;

/// Admits while the caller's total stays within the limit.
std::string total_rules(int limit, std::string_view by = "n") {
  return fmt::format(R"(rule Add {{ guard: state.get(caller) + n <= {}
                                    effects: state.add(caller, by={}) }})",
                     limit, by);
}

ParityReport parity_of(std::string_view before, std::string_view after, std::string_view scope,
                       const std::vector<Request>& corpus, std::string mode_after = "normal") {
  const Genesis genesis;
  const state::MemoryState opening;
  CorpusParity run(genesis, opening, 0, {kappa::Ruleset::load(before).ruleset, "normal"},
                   {kappa::Ruleset::load(after).ruleset, std::move(mode_after)},
                   *load_scope(scope));
  for (const Request& request : corpus) run.add(request, 0);
  return run.report();
}

TEST(Parity, OnlyTheOldVersionMovesTheStateOn) {
  // On a state of its own, the stricter version would deny 6 and then admit both 1s.
  const std::vector corpus = {add_request("a", 6), add_request("a", 1), add_request("b", 1)};
  const ParityReport stricter = parity_of(total_rules(10), total_rules(5), "true", corpus);
  EXPECT_TRUE(stricter.passed());
  EXPECT_EQ(stricter.newly_denied, 2U);
  EXPECT_EQ(stricter.groups.at(0).examples, (std::vector<uint64_t>{1, 2}));
  const ParityReport looser = parity_of(total_rules(5), total_rules(6), "true", corpus);
  EXPECT_EQ(std::pair(looser.newly_admitted, looser.newly_denied), std::pair(1UL, 0UL));
}

TEST(Parity, FailsOutsideTheScopeAndWhereTheScopeFaults) {
  const std::vector corpus = {add_request("a", 1), add_request("b", 6), add_request("c", 7)};
  const auto with_scope = [&](std::string_view scope) {
    return parity_of(total_rules(10), total_rules(5), scope, corpus);
  };
  EXPECT_TRUE(with_scope("n > 5").passed());
  EXPECT_EQ(with_scope("").out_of_scope, 2U);
  EXPECT_EQ(with_scope("n > 6").summary(),
            "1 of 3 cases diverge outside the scope; the first is case 2");
  const ParityReport faulty = with_scope("n == 7 or not event.absent");
  EXPECT_FALSE(faulty.passed());
  EXPECT_EQ(faulty.failures.at(0).scope_fault, "missing_input: the request has no event.absent");
  for (const char* wrong : {"n >", " ", "tool", "state.get(caller) > 0", "random() > 0"})
    EXPECT_FALSE(load_scope(wrong)) << wrong;
}

TEST(Parity, NoScopeAllowsOtherEffects) {
  const ParityReport report = parity_of(total_rules(10), total_rules(10, "n * n"), "true",
                                        {add_request("a", 1), add_request("a", 2)});
  EXPECT_FALSE(report.passed());
  EXPECT_EQ(std::pair(report.effects_differ, report.diverged()), std::pair(1UL, 0UL));
  EXPECT_EQ(report.failures.at(0).after_detail, R"([["state.add","a",4]])");
}

TEST(Parity, AllowsAnotherDenialIgnoresPinsAndSeesModes) {
  Request pinned = add_request("a", 1);
  pinned.rule_version = kappa::Ruleset::load(total_rules(5)).ruleset->version();
  const ParityReport report = parity_of(
      total_rules(5), total_rules(5) + R"(forbid Big { guard: n > 5 effects: deny "no" })", "",
      {pinned, add_request("a", 9)});
  EXPECT_TRUE(report.passed());
  EXPECT_EQ(report.denied_differently, 1U);
  const std::string by_mode = R"(rule Open { guard: mode == "normal" effects: admit })";
  EXPECT_EQ(parity_of(by_mode, by_mode, "", {pinned}, "readonly").newly_denied, 1U);
}

TEST(Parity, ItsReportIsBoundedAndHasOneEncoding) {
  std::string accents;
  for (int i = 0; i < 300; ++i) accents += "é";
  std::string before;
  std::string after;
  std::vector<Request> corpus;
  for (int n = 0; n < 40; ++n) {
    const std::string name = fmt::format("R{:0127}", n);
    before += fmt::format("rule {} {{ guard: n == {} effects: state.set(1, value=t) }}", name, n);
    after += fmt::format("rule {} {{ guard: n == {} effects: deny \"{}\" }}", name, n, accents);
    corpus.insert(corpus.end(), 5, {"", "", "", {{"n", n}, {"t", accents}}});
  }
  const ParityReport report = parity_of(before, after, "", corpus);
  EXPECT_EQ(report.out_of_scope, 200U);
  EXPECT_EQ(report.groups.size(), kMaxParityGroups);
  EXPECT_EQ(report.groups.back().count, 5U);
  EXPECT_EQ(report.failures.size(), kMaxParityFailures);
  const std::string bytes = encode_parity_report(report);
  EXPECT_LE(bytes.size(), kMaxParityReportBytes);
  EXPECT_TRUE(*decode_parity_report(bytes) == report);
  EXPECT_FALSE(decode_parity_report(bytes.substr(0, bytes.size() - 1)));
  ParityReport swollen = report;
  swollen.groups.push_back({});
  EXPECT_FALSE(decode_parity_report(encode_parity_report(swollen)));
}

TEST(Parity, OnALedgerEachRequestMeetsTheStateThatItMet) {
  testing::MemoryChain chain(testing::test_network(1, total_rules(10)));
  chain.run(100, {add_request("a", 4), add_request("a", 4, "id")});
  chain.run(200, {add_request("a", 4, "id"), add_request("a", 1), add_request("b", 1)});
  chain.run(300, {add_request("a", 1)});
  const auto newly_denied = [&](const EntryRange& range) {
    Auditor auditor(chain.network);
    HistoryParity run(auditor, nullptr, kappa::Ruleset::load(total_rules(5)).ruleset, {}, range);
    for (size_t round = 1; round < chain.batches.size() && !run.is_past_range(); ++round)
      EXPECT_TRUE(run.add(chain.batches[round]));
    return run.parity().report().groups.at(0).examples;
  };
  EXPECT_EQ(newly_denied({}), (std::vector<uint64_t>{1, 2, 4}));
  EXPECT_EQ(newly_denied({.from = 2, .to = 4}), (std::vector<uint64_t>{2}));
  EXPECT_EQ(newly_denied({.since_ms = testing::kStartMs + 200}), (std::vector<uint64_t>{2, 4}));
  EXPECT_EQ(newly_denied({.until_ms = testing::kStartMs + 200}), (std::vector<uint64_t>{1}));
}

}  // namespace
}  // namespace arbiter::ledger
