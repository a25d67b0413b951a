#include "engine/ledger/fork.h"

#include <gmock/gmock.h>

#include "engine/codec/json.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/auditor.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/fold_records.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/proposal_acts.h"
#include "engine/ledger/verifier.h"
#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::MemoryChain;
using testing::placed;
using testing::test_key;

constexpr std::string_view kDoubling =
    R"(rule Add { guard: tool == "add" effects: state.add("total", caller, by=2 * n) })";
constexpr std::string_view kTotal = R"(state.get("total", "a"))";

template <typename T>
std::string refusal(const Result<T>& result) {
  return result ? "accepted" : result.error().message;
}

Request approval_of_one(const MemoryChain& chain, uint8_t approver, uint8_t next) {
  return approval_request(test_key(approver), chain.network.network_id, 0,
                          {{"", test_key(next).public_key()}}, 0);
}

/// Round 1 has entry 0; round 2 hands over from key 0 to key 1; round 3 has entry 2.
class Forks : public ::testing::Test {
 protected:
  Forks() {
    parent_.run(0, {add_request("a", 1, "first")});
    parent_.run(0, {approval_of_one(parent_, 0, 1)});
    parent_.arbiters = {1};
    parent_.run(10, {add_request("a", 10)});
  }

  MemoryChain parent_;
};

TEST_F(Forks, TheIdIsTheSpecsForEachReason) {
  const std::string shared =
      std::string(parent_.network.fork_id.view())
          .append(parent_.head().merkle_root().view())
          .append(testing::test_network(1, kDoubling).ruleset->version().view());
  for (const char* reason :
       {"RULE_UPGRADE", "CONSENSUS_SPLIT", "PARTITION_RECOVERY", "EMERGENCY", "EXPERIMENTAL"}) {
    EXPECT_EQ(parent_.found_fork({2}, {{"rules", kDoubling}}, reason)->fork_id.hex(),
              crypto::sha256(shared + reason).hex());
  }
  EXPECT_THAT(refusal(parent_.found_fork({2}, {}, "emergency")), HasSubstr("is not one of"));
}

TEST_F(Forks, InheritStateIdsAndVersionsUnderTheirOwnRules) {
  MemoryChain fork(parent_, {2}, {{"rules", kDoubling}});
  EXPECT_THAT(placed(fork.run(20, {add_request("a", 1, "first"), add_request("a", 100)})),
              ElementsAre("repeated 0", "new 3"));
  EXPECT_EQ(fork.value(kTotal), 211);
  EXPECT_EQ(version_of_round(fork.state, 3).rule_version, parent_.head().rule_version);
  const Version own = read_active_version(fork.state);
  EXPECT_EQ(std::tuple(own.number, own.first_round, own.first_time_ms),
            std::tuple(1U, 4U, parent_.head().time_ms));
}

TEST_F(Forks, RefuseWhatTheyCannotChange) {
  for (const auto& [field, value] : codec::Map{{"time_ms", 5}, {"epoch_ms", 5}})
    EXPECT_THAT(refusal(parent_.found_fork({2}, {{field, value}})), HasSubstr(field));
  EXPECT_THAT(refusal(parent_.found_fork({2}, {{"state", codec::Map{{"stake", codec::Map()}}}})),
              HasSubstr("its parent's state"));
  EXPECT_THAT(refusal(parent_.found_fork({2}, {{"rules", "rule"}})), HasSubstr("do not load"));
  EXPECT_THAT(refusal(parent_.found_fork({0}, {})), HasSubstr("a key serves one network"));
  parent_.batches.back().round.votes = testing::votes_of(parent_.head(), {0});
  EXPECT_THAT(refusal(parent_.found_fork({2}, {})), HasSubstr("round 3 is not certified"));
}

TEST_F(Forks, AGenesisVerifiesWhatItSharesWithEachAncestorAndNoMore) {
  MemoryChain fork(parent_, {2});
  fork.run(20, {add_request("a", 100)});
  MemoryChain grandchild(fork, {3});
  grandchild.run(30, {add_request("a", 1000)});
  const StateProof shared_state = parent_.prove(kTotal);
  parent_.run(20, {add_request("a", 7)});

  Verifier verifier(*read_genesis(grandchild.network.genesis.to_value()));
  ASSERT_OK(verifier.verify_receipt(parent_.receipt(1, 0)));
  ASSERT_OK(verifier.verify_receipt(parent_.receipt(3, 2, 4)));
  ASSERT_OK(verifier.verify_receipt(fork.receipt(5, 3)));
  ASSERT_OK(verifier.verify_receipt(grandchild.receipt(7, 4)));
  EXPECT_EQ(verifier.verify_receipt(grandchild.receipt(3, 2, 7))->finality,
            consensus::Finality::kHard);
  EXPECT_EQ(verifier.verify_state_proof(encode_state_proof(shared_state))->result.value, 11);
  EXPECT_THAT(refusal(verifier.verify_receipt(parent_.receipt(4, 3))),
              HasSubstr("left after round 3"));
  EXPECT_THAT(refusal(Verifier(parent_.network.genesis).verify_receipt(fork.receipt(5, 3))),
              HasSubstr("it is from the network"));

  Verifier pinned(grandchild.network.genesis);
  ASSERT_OK(pinned.pin({grandchild.batches.back().round}));
  EXPECT_THAT(refusal(pinned.verify_receipt(fork.receipt(5, 3))), HasSubstr("has no link"));
}

TEST_F(Forks, TwoWithOneIdAndEvenOneKeyCannotPassForEachOther) {
  MemoryChain fork(parent_, {2});
  MemoryChain twin(parent_, {2}, {{"dispute_window_ms", 0}});
  ASSERT_EQ(fork.network.fork_id, twin.network.fork_id);
  EXPECT_THAT(refusal(fork.run(twin.record(20, {}))), HasSubstr("a batch of the network"));
  EXPECT_FALSE(check_act(approval_of_one(twin, 2, 9), fork.network.ids()));
  ASSERT_OK(check_act(approval_of_one(fork, 2, 9), fork.network.ids()));

  const auto sealed = [](const MemoryChain& chain) {
    return encode_item(seal_envelope(test_key(9), {chain.network.network_id,
                                                   test_key(9).public_key(),
                                                   testing::kStartMs + 100,
                                                   {},
                                                   {add_request("", 1)}}));
  };
  EXPECT_THAT(
      placed(*fork.run(fork.record(20, {sealed(twin), sealed(parent_), sealed(fork)}))),
      ElementsAre(HasSubstr("is for the network"), HasSubstr("is for the network"), "new 3"));

  twin.run(20, {add_request("a", 5)});
  Verifier verifier(fork.network.genesis);
  EXPECT_THAT(refusal(verifier.verify_receipt(twin.receipt(5, 3))),
              HasSubstr("it is from the network"));
  twin.batches[5].round.header.fork_network_id = fork.network.network_id;
  EXPECT_THAT(refusal(verifier.verify_receipt(twin.receipt(5, 3))), HasSubstr("is not certified"));
}

TEST_F(Forks, AnAuditRunsThroughEachOpening) {
  MemoryChain fork(parent_, {2}, {{"rules", kDoubling}});
  fork.run(20, {add_request("a", 100)});
  MemoryChain grandchild(fork, {3});
  grandchild.run(30, {add_request("a", 1000)});
  EXPECT_EQ(grandchild.value(kTotal), 2211);
  const auto audit = [&](const std::vector<CertifiedBatch>& batches) -> Result<Header> {
    Auditor auditor(grandchild.network);
    for (const CertifiedBatch& round : std::span(batches).subspan(1))
      ARBITER_TRY(auditor.add(round));
    return auditor.head();
  };
  EXPECT_EQ(*audit(grandchild.batches), grandchild.head());
  grandchild.batches[4].round.header.state_root = {};
  EXPECT_THAT(refusal(audit(grandchild.batches)), HasSubstr("another state_root"));

  // The same arbiters, and another round 3.
  MemoryChain branch;
  ASSERT_OK(branch.run(parent_.batches[1].record()));
  ASSERT_OK(branch.run(parent_.batches[2].record()));
  branch.arbiters = {1};
  branch.run(10, {add_request("a", 99)});
  branch.batches.push_back(fork.batches[4]);
  EXPECT_THAT(refusal(audit(branch.batches)), HasSubstr("round 3 is not the one"));
}

TEST_F(Forks, AnEditedAncestryIsRefused) {
  const Network fork = *parent_.found_fork({2}, {});
  const std::string text = codec::to_json(fork.genesis.to_value());
  const auto edited = [&](std::string_view from, std::string_view to) -> Result<Network> {
    ARBITER_ASSIGN(
        Genesis genesis,
        read_genesis(testing::json(std::string(text).replace(text.find(from), from.size(), to))));
    return Network::found(std::move(genesis));
  };
  const std::string zeros = crypto::Hash().hex();
  EXPECT_EQ(edited("EXPERIMENTAL", "EXPERIMENTAL")->ids(), fork.ids());
  EXPECT_THAT(refusal(edited(parent_.head().merkle_root().hex(), zeros)),
              HasSubstr("fork.divergence_event"));
  EXPECT_THAT(refusal(edited(fork.ruleset->version().hex(), zeros)),
              HasSubstr("fork.rule_version_hash"));
  EXPECT_THAT(refusal(edited("vouched", "signed")), HasSubstr("ancestors[0]: checkpoint"));
  EXPECT_THAT(refusal(read_genesis(fork.genesis.own_fields())), HasSubstr("no ancestors"));
  EXPECT_THAT(refusal(complete_genesis(testing::json(text), {})), HasSubstr("is no draft"));
}

TEST(ForkOfFour, IsTheSameFromAnyQuorumAndTakesOverNoAuthority) {
  MemoryChain parent(
      testing::test_network(4, R"(rule Submit { guard: tool == "fold.submit" effects: admit })"),
      {0, 1, 2, 3});
  const NetworkId& id = parent.network.network_id;
  Proposal proposal{.terms = read_active_version(parent.state).terms};
  proposal.terms.mode = "readonly";
  proposal.proposer = test_key(0).public_key();
  parent.run(0, {submission_request({0, 0, "", "sum"}),
                 verdict_request(test_key(0), id, 0, Verdict::refuted("State-Root")),
                 approval_of_one(parent, 0, 9), proposal_request(test_key(0), id, proposal)});
  ASSERT_EQ(parent.head().ledger_size, 4U);

  MemoryChain fork(parent, {4});
  parent.batches.back().round.votes = testing::votes_of(parent.head(), {1, 2, 3});
  EXPECT_EQ(parent.found_fork({4}, {})->ids(), fork.network.ids());

  EXPECT_TRUE(read_open_proposals(fork.state).empty());
  EXPECT_TRUE(fork.state.scan("napproval", "napprovam", 1).empty());
  EXPECT_EQ(actor_of_member(fork.state, test_key(0).public_key()), std::nullopt);
  fork.run(0);
  const ProofRecord proof = *read_proof(fork.state, 0);
  EXPECT_EQ(proof.settled_index, 4U);
  EXPECT_EQ(proof.verdict->cause, causes::kForked);
  ASSERT_OK(Verifier(fork.network.genesis).verify_receipt(fork.receipt(3, 4)));
}

}  // namespace
}  // namespace arbiter::ledger
