#include <gmock/gmock.h>

#include "engine/ledger/activation.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/auditor.h"
#include "engine/ledger/corpus.h"
#include "engine/ledger/divergence.h"
#include "engine/ledger/verifier.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/support/test_proposals.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using ::testing::HasSubstr;
using testing::kCounterRules;
using testing::kStricterRules;
using testing::test_key;
using enum ProposalStatus;
using enum Motion;

constexpr Activation::Kind kAtRound = Activation::Kind::kRound;

/// Four arbiters, with epochs of a second. Case k of the corpus adds k.
Network governed_network(int64_t cases) {
  Genesis genesis = testing::test_network(4).genesis;
  genesis.epoch_ms = 1000;
  for (int64_t n = 1; n <= cases; ++n) genesis.corpus += corpus_line(add_request("a", n), n);
  return *Network::found(std::move(genesis));
}

class Governed : public ::testing::Test {
 protected:
  explicit Governed(int64_t cases = 12) : chain_(governed_network(cases), {0, 1, 2, 3}) {}

  /// In a round of its own. Gives the refusal, or `ok`.
  std::string send(const Request& act) {
    if (const Status sound = check_act(act, chain_.network.ids()); !sound)
      return sound.error().message;
    const Result<Placement> placed = chain_.run(0, {act}).placements.at(0);
    return placed ? "ok" : placed.error().message;
  }
  std::string propose(const Proposal& proposal, uint8_t signer = 0) {
    return send(proposal_request(test_key(signer), id_, proposal));
  }
  void upload(std::string_view text) {
    for (const Request& part : text_part_requests(text)) send(part);
  }
  Proposal open(std::string_view rules, std::string scope = "n > 10", Activation activation = {}) {
    Proposal proposal = testing::proposal_of(chain_.state, rules, std::move(scope), activation);
    EXPECT_EQ(propose(proposal), "ok");
    upload(rules);
    return proposal;
  }
  std::string report(uint8_t arbiter, const Proposal& proposal, const Finding& finding) {
    return send(parity_request(test_key(arbiter), id_, proposal.digest(), finding));
  }
  std::string say(uint8_t arbiter, Motion motion, const Proposal& proposal) {
    return send(motion_request(test_key(arbiter), id_, proposal.digest(), motion));
  }
  /// On another machine, so that the chain has to compile for itself.
  Finding finding_on(const Proposal& proposal, int max_engine_version = 2) {
    Network program = *Network::found(chain_.network.genesis);
    program.max_engine_version = max_engine_version;
    return *examine(program, gather(chain_.state, proposal));
  }
  /// In one round, three arbiters report on each and approve it.
  void back(const std::vector<Proposal>& proposals) {
    std::vector<Request> acts;
    for (const Proposal& proposal : proposals) {
      const Finding finding = finding_on(proposal);
      for (uint8_t arbiter = 0; arbiter < 3; ++arbiter) {
        acts.push_back(motion_request(test_key(arbiter), id_, proposal.digest(), kApprove));
        acts.push_back(parity_request(test_key(arbiter), id_, proposal.digest(), finding));
      }
    }
    chain_.run(0, acts);
  }
  ProposalRecord record(const Proposal& proposal) {
    return find_proposal(chain_.state, proposal.digest()).value();
  }
  Version active() { return read_active_version(chain_.state); }
  kappa::Decision decide(const Request& request, int64_t after_ms = 0) {
    return chain_.run(after_ms, {request}).entries.back().outcome;
  }
  Status audit(int max_engine_version = 2) {
    Network program = *Network::found(chain_.network.genesis);
    program.max_engine_version = max_engine_version;
    Auditor auditor(program);
    for (size_t id = 1; id < chain_.batches.size(); ++id)
      ARBITER_TRY(auditor.add(chain_.batches[id]));
    return {};
  }

  testing::MemoryChain chain_;
  const NetworkId id_ = chain_.network.network_id;
};

TEST_F(Governed, SwitchesAtTheNamedRoundAndRollsBack) {
  const RuleVersion first = chain_.head().rule_version;
  chain_.run(0, {add_request("a", 11)});
  const StateProof old_proof = chain_.prove(R"(state.get("total", "a"))");
  const Proposal stricter = open(kStricterRules, "n > 10", {kAtRound, 6});
  EXPECT_EQ(activation_due_ms(chain_.network.genesis, chain_.state), std::nullopt);
  back({stricter});
  EXPECT_EQ(record(stricter).status, kScheduled);
  EXPECT_EQ(record(stricter).leading_report()->parity.newly_denied, 2);
  EXPECT_EQ(activation_due_ms(chain_.network.genesis, chain_.state), 0);
  EXPECT_TRUE(decide(add_request("a", 11)).admitted());

  Request pinned = add_request("a", 1);
  pinned.rule_version = first;
  const Execution sixth = chain_.run(0, {add_request("a", 11), pinned});
  ASSERT_EQ(chain_.head().round_id, 6);
  EXPECT_EQ(sixth.entries.at(0).request.tool, kActivationTool);
  EXPECT_EQ(sixth.entries.at(1).outcome.rule, "Large");
  EXPECT_EQ(sixth.entries.at(2).outcome.reason, kappa::Reason::kRuleVersionMismatch);
  EXPECT_EQ(chain_.head().rule_version, kappa::Ruleset::load(kStricterRules).ruleset->version());

  // The state still has the first source, so it needs no upload.
  const Proposal rollback = testing::proposal_of(chain_.state, kCounterRules, "n > 10");
  ASSERT_EQ(propose(rollback), "ok");
  back({rollback});
  EXPECT_TRUE(decide(pinned).admitted());
  EXPECT_EQ(active().number, 2);
  for (uint64_t id = 0; id <= chain_.head().round_id; ++id) {
    EXPECT_EQ(version_of_round(chain_.state, id).rule_version,
              chain_.rounds[id].header().rule_version);
  }
  EXPECT_EQ(read_text(chain_.state, read_version(chain_.state, 1)->terms.rules), kStricterRules);

  Verifier verifier(chain_.network.genesis);
  for (size_t id = 1; id < chain_.rounds.size(); ++id) {
    const Round& round = chain_.rounds[id];
    for (uint64_t index = round.first_index(); round.holds(index); ++index)
      ASSERT_OK(verifier.verify_receipt(chain_.receipt(id, index, {})));
  }
  ASSERT_OK(verifier.verify_state_proof(encode_state_proof(old_proof)));
  ASSERT_OK(audit());
}

TEST_F(Governed, RecordsWhyAProposalFailedAndKeepsTheRules) {
  const std::string other_effects = R"(rule Add { guard: tool == "add" effects: admit })";
  const std::vector<std::array<std::string, 3>> cases = {
      {kStricterRules, "n > 11", "1 of 12 cases diverge outside the scope; the first is case 11"},
      {other_effects, "true", "12 of 12 cases are admitted with other effects"},
      {R"(rule A { guard: n > 1 effects: reputation.set(caller, "x", 1) })", "", "AX-02"},
      {R"(rule A { guard: n > 1 effects: admit } rule B { guard: n > 2 effects: deny "no" })", "",
       "its rules do not load"},
      {"\xff", "", "its rules do not load"},
      {kStricterRules, "n >", "its scope does not load"}};
  for (const auto& [rules, scope, cause] : cases) {
    const Proposal proposal = open(rules, scope);
    const Finding finding = finding_on(proposal);
    EXPECT_EQ(report(0, proposal, finding), "ok");
    EXPECT_EQ(record(proposal).status, kPending) << "one arbiter may be lying";
    EXPECT_THAT(say(0, kApprove, proposal), HasSubstr("cannot approve"));
    EXPECT_EQ(report(1, proposal, finding), "ok");
    EXPECT_EQ(record(proposal).status, kFailed);
    EXPECT_THAT(say(2, kApprove, proposal), HasSubstr(cause));
    EXPECT_EQ(report(2, proposal, finding), "ok");
    EXPECT_EQ(missing_parts(chain_.state, proposal.terms.rules), 1) << "its text is erased";
  }
  EXPECT_THAT(read_proposal(chain_.state, 1)->leading_report()->parity.failures.at(0).request,
              HasSubstr(R"("n":11)"));
  EXPECT_EQ(active().number, 0);
}

TEST_F(Governed, RefusesABadProposalAtOnce) {
  chain_.run(2500);
  const auto refusal = [&](const std::function<void(Proposal&)>& spoil, uint8_t signer = 0) {
    Proposal proposal = testing::proposal_of(chain_.state, kStricterRules);
    spoil(proposal);
    return propose(proposal, signer);
  };
  EXPECT_EQ(refusal([](Proposal& p) {
              p.activation = {kAtRound, 2};
            }),
            "round 2 is not in the future: this is round 2");
  EXPECT_EQ(refusal([](Proposal& p) {
              p.activation = {Activation::Kind::kEpoch, 2};
            }),
            "epoch 2 is not in the future: this is epoch 2");
  EXPECT_THAT(refusal([](Proposal& p) {
                p.activation = {kAtRound, 2'000'000};
              }),
              HasSubstr("ahead"));
  EXPECT_THAT(refusal([](Proposal& p) { p.base = 1; }), HasSubstr("stale"));
  EXPECT_THAT(refusal([&](Proposal& p) { p.terms = active().terms; }),
              HasSubstr("changes nothing"));
  EXPECT_THAT(refusal([](Proposal& p) { p.terms.mode = "x"; }), HasSubstr("event.mode"));
  EXPECT_THAT(refusal([](Proposal& p) { p.terms.corpus.size_bytes = kMaxCorpusBytes + 1; }),
              HasSubstr("event.corpus_bytes"));
  // With no parts to check, nothing else would hold these to their roots.
  EXPECT_EQ(refusal([](Proposal& p) { p.terms.rules.size_bytes = 0; }),
            "event.rules_root: it is not an empty text's");
  EXPECT_THAT(refusal([](Proposal& p) { p.terms.corpus.size_bytes = 0; }),
              HasSubstr("event.corpus_root"));
  EXPECT_THAT(refusal([](Proposal&) {}, 1), HasSubstr("signature"));
  EXPECT_THAT(refusal([](Proposal& p) { p.proposer = test_key(9).public_key(); }, 9),
              HasSubstr("not an arbiter"));
  EXPECT_EQ(read_proposal_counts(chain_.state).proposals, 0);
  for (int64_t time_ms = 1; time_ms <= 5; ++time_ms) {
    EXPECT_THAT(refusal([&](Proposal& p) { p.time_ms = time_ms; }),
                HasSubstr(time_ms < 5 ? "ok" : "the limit"));
  }
}

TEST_F(Governed, TakesNoActTwiceOrFromElsewhere) {
  const Proposal proposal = open(kStricterRules);
  EXPECT_THAT(propose(proposal), HasSubstr("recorded already"));
  EXPECT_EQ(say(1, kApprove, proposal), "ok");
  EXPECT_THAT(say(1, kApprove, proposal), HasSubstr("has approved"));
  EXPECT_EQ(say(1, kReject, proposal), "ok");
  EXPECT_THAT(say(1, kApprove, proposal), HasSubstr("has rejected"));
  EXPECT_EQ(report(1, proposal, finding_on(proposal)), "ok");
  EXPECT_THAT(report(1, proposal, Finding()), HasSubstr("has reported"));
  EXPECT_THAT(say(9, kApprove, proposal), HasSubstr("not an arbiter"));
  EXPECT_THAT(send(motion_request(test_key(2), {}, proposal.digest(), kApprove)),
              HasSubstr("another network"));
  Request turned = motion_request(test_key(2), id_, proposal.digest(), kReject);
  turned.event.set("motion", "approve");
  EXPECT_THAT(send(turned), HasSubstr("signature"));
  EXPECT_THAT(send({.tool = std::string(kActivationTool)}), HasSubstr("reserved"));

  EXPECT_THAT(say(1, kWithdraw, proposal), HasSubstr("only its proposer"));
  EXPECT_EQ(say(0, kWithdraw, proposal), "ok");
  EXPECT_THAT(propose(proposal), HasSubstr("recorded already"));
  EXPECT_THAT(say(2, kApprove, proposal), HasSubstr("is withdrawn"));
}

TEST_F(Governed, NeedsAQuorumWhoEachApproveAndGiveOneReport) {
  const Proposal proposal = open(kStricterRules, "n > 10", {kAtRound, 100});
  const Finding finding = finding_on(proposal);
  for (uint8_t arbiter = 0; arbiter < 4; ++arbiter) say(arbiter, kApprove, proposal);
  report(0, proposal, finding);
  report(1, proposal, finding);
  report(2, proposal, Finding());
  EXPECT_EQ(record(proposal).status, kPending);
  report(3, proposal, finding);
  EXPECT_EQ(record(proposal).status, kScheduled);

  EXPECT_THAT(say(0, kWithdraw, proposal), HasSubstr("it takes 2 to reject it"));
  say(0, kReject, proposal);
  EXPECT_EQ(record(proposal).status, kScheduled);
  say(1, kReject, proposal);
  EXPECT_EQ(record(proposal).status, kRejected);
  EXPECT_TRUE(read_agenda(chain_.state).empty());
}

TEST_F(Governed, NeverActivatesLate) {
  const Proposal proposal = open(kStricterRules, "n > 10", {kAtRound, 3});
  back({proposal});
  EXPECT_EQ(chain_.head().round_id, 3);
  EXPECT_THAT(say(3, kApprove, proposal), HasSubstr("expired: it was to activate at round 3"));
  EXPECT_EQ(active().number, 0);
}

TEST_F(Governed, ActivatesOnlyOneOfTwoThatCompete) {
  const Proposal first = open(kStricterRules);
  const Proposal second = open(kStricterRules, "true");
  const Proposal pending = open(kStricterRules + " ");
  back({second, first});
  EXPECT_EQ(record(second).status, kScheduled);
  chain_.run(0);
  chain_.run(0);
  EXPECT_EQ(active().proposal_id, 1);
  EXPECT_EQ(record(second).cause, "proposal 1 replaced version 0 first, in round 8");
  EXPECT_EQ(record(pending).status, kStale);
  EXPECT_EQ(read_text(chain_.state, active().terms.rules), kStricterRules);
}

TEST_F(Governed, DropsWhatHasNoQuorumWhenTheArbitersChange) {
  const Proposal scheduled = open(kStricterRules, "n > 10", {kAtRound, 100});
  back({scheduled});
  const Proposal pending = open(kStricterRules);
  std::vector<Arbiter> next = chain_.network.genesis.arbiters;
  next.pop_back();
  for (uint8_t arbiter = 0; arbiter < 3; ++arbiter)
    send(approval_request(test_key(arbiter), id_, 0, next, 1));
  EXPECT_EQ(record(scheduled).status, kScheduled);
  EXPECT_EQ(record(pending).status, kStale);
}

TEST_F(Governed, ChangesTheModeAtAnEpoch) {
  const std::string rules = std::string(kCounterRules) +
                            R"(forbid Shut { guard: mode == "readonly" effects: deny "no" })";
  back({open(rules, "")});
  chain_.run(0);
  Proposal shut = testing::proposal_of(chain_.state, rules, "", {Activation::Kind::kEpoch, 2});
  shut.terms.mode = "readonly";
  EXPECT_EQ(finding_on(shut).parity.out_of_scope, 12);
  shut.scope = "true";
  propose(shut);
  back({shut});
  EXPECT_EQ(activation_due_ms(chain_.network.genesis, chain_.state), testing::kStartMs + 2000);
  EXPECT_TRUE(decide(add_request("a", 1), 1999).admitted());
  EXPECT_EQ(decide(add_request("a", 1), 3500).rule, "Shut");

  StateProof proof = chain_.prove("mode");
  EXPECT_EQ(evaluate_proved(proof, chain_.network.genesis)->value, codec::Value("readonly"));
  proof.reads.clear();
  EXPECT_FALSE(evaluate_proved(proof, chain_.network.genesis));
}

TEST_F(Governed, ChangesTheEngineAndCanStillReplayTheOldOne) {
  EXPECT_EQ(decide({.tool = "other"}).detail, "");
  Proposal upgrade = testing::proposal_of(chain_.state, kCounterRules);
  upgrade.terms.engine_version = 2;
  propose(upgrade);
  Network old_program = chain_.network;
  old_program.max_engine_version = 1;
  const crypto::PublicKey laggard = test_key(3).public_key();
  EXPECT_TRUE(owes_report(old_program, record(upgrade), laggard));
  const Finding unsupported = finding_on(upgrade, 1);
  report(3, upgrade, unsupported);
  EXPECT_THAT(say(3, kApprove, upgrade), HasSubstr("needs engine version 2"));
  EXPECT_FALSE(owes_report(old_program, record(upgrade), laggard));
  EXPECT_TRUE(owes_report(chain_.network, record(upgrade), laggard));
  EXPECT_EQ(report(3, upgrade, finding_on(upgrade)), "ok");
  EXPECT_THAT(report(3, upgrade, unsupported), HasSubstr("has reported"));
  back({upgrade});
  ASSERT_OK(audit(1));

  EXPECT_EQ(decide({.tool = "other"}).detail, R"(no rule matches this request for "other")");
  EXPECT_NE(chain_.head().rule_version, chain_.network.ruleset->version());
  ASSERT_OK(audit());
  EXPECT_THAT(audit(1).error().message, HasSubstr("it needs engine version 2"));
}

TEST_F(Governed, KeepsTheRulesWhenAQuorumWasWrongAboutThem) {
  const Proposal proposal = open("rule");
  for (uint8_t arbiter = 0; arbiter < 3; ++arbiter) {
    say(arbiter, kApprove, proposal);
    report(arbiter, proposal, Finding());
  }
  EXPECT_EQ(record(proposal).status, kScheduled);
  EXPECT_TRUE(decide(add_request("a", 1)).admitted());
  EXPECT_EQ(record(proposal).status, kFailed);
}

TEST_F(Governed, CompilesOnceAndGivesABundleTheSource) {
  const Proposal proposal = open(kStricterRules);
  examine(chain_.network, gather(chain_.state, proposal));
  const auto examined = *load_rules(chain_.network, proposal.terms, state::MemoryState());
  back({proposal});
  chain_.run(0);
  EXPECT_EQ(active_rules(chain_.network, chain_.state)->ruleset, examined);

  const LogRecord next = chain_.record(0, testing::items_of({add_request("a", 11)}));
  DivergenceBundle bundle{chain_.network.genesis, chain_.rounds.back().head(),
                          reads_of(chain_.network, chain_.head(), chain_.state, next)};
  const state::MemoryState before = chain_.state;
  const Execution done = *chain_.run(next);
  bundle.ours = bundle.certified = {chain_.batches.back().round, next.bytes,
                                    chain_.rounds.back().entries(), changes_of(done.diff, before)};
  EXPECT_TRUE(replay_bundle(bundle)->agrees_with_arbiter);
}

class WithoutCorpus : public Governed {
 protected:
  WithoutCorpus() : Governed(0) {}
};

TEST_F(WithoutCorpus, SaysThatParityProvesNothingUntilItHasOne) {
  std::string corpus;
  for (int64_t n = 1; n <= 2000; ++n) corpus += corpus_line(add_request("é", n), std::nullopt);
  Proposal proposal = testing::proposal_of(chain_.state, kCounterRules);
  proposal.terms.corpus = TextId::of(corpus);
  std::vector<Request> parts = text_part_requests(corpus);
  ASSERT_EQ(parts.size(), 3);
  EXPECT_THAT(send(parts[0]), HasSubstr("no open proposal"));
  propose(proposal);
  Request misplaced = parts[0];
  misplaced.event.set("number", 1);
  EXPECT_THAT(send(misplaced), HasSubstr("not part 1"));
  EXPECT_EQ(send(parts[2]), "ok");
  EXPECT_EQ(send(parts[0]), "ok");
  EXPECT_THAT(send(parts[0]), HasSubstr("held already"));
  EXPECT_THAT(report(0, proposal, Finding()), HasSubstr("still to come"));
  EXPECT_EQ(send(parts[1]), "ok");
  back({proposal});
  EXPECT_THAT(record(proposal).leading_report()->summary(), HasSubstr("proves nothing"));

  const Proposal stricter = testing::proposal_of(chain_.state, kStricterRules);
  chain_.run(0);
  EXPECT_THAT(propose(stricter), HasSubstr("stale"));
  const Proposal narrow = open(kStricterRules, "n > 12");
  EXPECT_THAT(finding_on(narrow).summary(), HasSubstr("2 of 2000 cases diverge outside"));
  EXPECT_FALSE(examine(chain_.network, gather(chain_.state, narrow), [] { return true; }));
  ASSERT_OK(audit());
}

TEST_F(WithoutCorpus, RefusesOneThatDoesNotRead) {
  const std::string corpus = "{}\n{\"tol\":1}\n";
  Proposal proposal = testing::proposal_of(chain_.state, kCounterRules);
  proposal.terms.corpus = TextId::of(corpus);
  propose(proposal);
  upload(corpus);
  EXPECT_THAT(finding_on(proposal).cause, HasSubstr("line 2 of the corpus"));
  Genesis genesis = chain_.network.genesis;
  genesis.corpus = corpus;
  EXPECT_THAT(Network::found(genesis).error().message, HasSubstr("line 2 of the corpus"));
}

TEST(TextParts, OfTheLargestCorpusFitARequest) {
  const std::vector<Request> parts = text_part_requests(std::string(kMaxCorpusBytes, 'x'));
  ASSERT_OK(check_limits(parts.front()));
  EXPECT_LT(codec::to_json(parts.front().event).size(), kMaxRequestBytes);
}

}  // namespace
}  // namespace arbiter::ledger
