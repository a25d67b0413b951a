#include "engine/ledger/acts.h"

#include <gmock/gmock.h>

#include "engine/ledger/auditor.h"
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

Request approval(const MemoryChain& chain, uint8_t approver, const std::vector<uint8_t>& next,
                 uint64_t generation = 0, int64_t time_ms = 0) {
  std::vector<Arbiter> arbiters;
  for (const uint8_t key : next) arbiters.push_back({"", test_key(key).public_key()});
  return approval_request(test_key(approver), chain.network.fork_id, generation, arbiters, time_ms);
}

Request evidence(const MemoryChain& chain, uint8_t offender, uint64_t round_id) {
  const auto vote = [&](uint8_t root) {
    const consensus::Ballot ballot{chain.network.fork_id, round_id, crypto::Hash{{root}}};
    return consensus::SignedBallot{ballot, cast_vote(test_key(offender), ballot)};
  };
  return evidence_request({{vote(1), vote(2)}});
}

TEST(Approvals, ChangeTheArbitersWhenAQuorumAgrees) {
  MemoryChain chain(testing::test_network(4), {0, 1, 2, 3});
  const Request first = approval(chain, 0, {0, 1, 2, 9});
  EXPECT_THAT(
      placed(chain.run(0, {first, first, approval(chain, 9, {0, 1, 2, 9}),
                           approval(chain, 1, {9, 2, 1, 0}), approval(chain, 2, {0, 1, 2})})),
      ElementsAre("new 0", HasSubstr("is recorded"), HasSubstr("not an arbiter"), "new 1",
                  "new 2"));
  EXPECT_TRUE(chain.handovers.empty());

  const Execution done = chain.run(0, {approval(chain, 2, {0, 1, 2, 9}, 0, 1)});
  EXPECT_EQ(codec::to_json(effects_of(done.entries.at(0).outcome)),
            R"([["arbiters.approve",3,3],["arbiters.change",1]])");
  EXPECT_TRUE(done.next_arbiters->contains(test_key(9).public_key()));
  EXPECT_TRUE(read_approvals(chain.state).empty());
  EXPECT_THAT(placed(chain.run(0, {first})), ElementsAre(HasSubstr("for generation 0")));
  EXPECT_FALSE(chain.run(testing::next_record(chain.network, chain.head(), chain.state, 0, {}, 3)));
  EXPECT_FALSE(check_act(first, testing::test_network().ids()));
}

TEST(Evidence, CostsItsPenaltyOnceAndOnlyAnArbiter) {
  Genesis genesis = testing::test_network(2).genesis;
  genesis.arbiters[1].name = "liar";
  genesis.state = *testing::json(R"({"reputation": {"liar": {"arbitration": 10000}}})").map();
  MemoryChain chain(*Network::found(genesis), {0, 1});
  EXPECT_THAT(
      placed(chain.run(0, {evidence(chain, 1, 5), evidence(chain, 1, 6), evidence(chain, 7, 5)})),
      ElementsAre("new 0", HasSubstr("as entry 0"), HasSubstr("never been an arbiter")));
  EXPECT_EQ(chain.value(R"(reputation.score("liar", "arbitration"))"), 2000);
  ASSERT_OK(Verifier(genesis).verify_receipt(chain.receipt(1, 0)));
}

TEST(Evidence, TakesTwoDifferentSignedVotesOfOneKeyAndRound) {
  const MemoryChain chain;
  const auto pair = [&](uint8_t key, uint64_t round_id) {
    return *consensus::evidence_from(evidence(chain, key, round_id).event);
  };
  const auto fault = [&](const consensus::SignedBallot& second) {
    return consensus::Evidence{{pair(0, 1).votes[0], second}}.check().error().message;
  };
  EXPECT_THAT(fault(pair(0, 1).votes[0]), HasSubstr("agree"));
  EXPECT_THAT(fault(pair(0, 2).votes[1]), HasSubstr("two rounds"));
  EXPECT_THAT(fault(pair(1, 1).votes[1]), HasSubstr("two keys"));
  EXPECT_THAT(fault({pair(0, 1).votes[1].ballot, pair(0, 1).votes[0].vote}), HasSubstr("is wrong"));
}

/// Key 0 certifies rounds 1 and 2, and then hands over to key 1.
class Rekeyed : public ::testing::Test, public MemoryChain {
 protected:
  Rekeyed() {
    run(0, {add_request("a", 1), add_request("b", 1)});
    run(1, {approval(*this, 0, {1})});
    arbiters = {1};
    run(2, {add_request("a", 1)});
  }

  Checkpoint checkpoint() const {
    const auto subtree = [&](unsigned level, uint64_t index) {
      const uint64_t last = ((index + 1) << level) - 1;
      return std::find_if(rounds.begin(), rounds.end(),
                          [&](const Round& one) { return one.holds(last); })
          ->subtree(level, index);
    };
    return *decode_checkpoint(encode_checkpoint(
        {batches.back().round, handovers, {{2, crypto::consistency_proof(2, 4, subtree)}}}));
  }
};

TEST_F(Rekeyed, ReceiptsCarryTheChangeAndNoBitOfItCanChange) {
  Verifier verifier(network.genesis);
  ASSERT_OK(verifier.verify_receipt(receipt(1, 0)));
  ASSERT_OK(verifier.verify_receipt(receipt(1, 0, 3)));
  ASSERT_OK(verifier.verify_state_proof(encode_state_proof(prove("1"))));
  const std::string good = receipt(3, 3);
  ASSERT_OK(Verifier(network.genesis).verify_receipt(good));
  for (size_t bit = 0; bit < 8 * good.size(); bit += 3) {
    std::string bad = good;
    bad[bit / 8] = static_cast<char>(bad[bit / 8] ^ 1 << bit % 8);
    ASSERT_FALSE(verifier.verify_receipt(bad)) << "bit " << bit;
  }
  handovers.clear();
  EXPECT_FALSE(Verifier(network.genesis).verify_receipt(receipt(3, 3)));
}

TEST_F(Rekeyed, ACheckpointRefusesWhatTheRetiredKeyForges) {
  MemoryChain forged;
  forged.run(0, {add_request("a", 1000), add_request("b", 1)});
  forged.run(0, {add_request("a", 1000)});
  forged.run(0, {add_request("a", 1000)});
  const auto pinned = [&](const std::string& bytes) {
    Verifier verifier(network.genesis);
    EXPECT_TRUE(verifier.pin(checkpoint()));
    const auto verified = verifier.verify_receipt(bytes);
    return verified ? "" : verified.error().message;
  };
  ASSERT_OK(Verifier(network.genesis).verify_receipt(forged.receipt(1, 0)));
  EXPECT_THAT(pinned(forged.receipt(1, 0)), HasSubstr("false past"));
  EXPECT_THAT(pinned(forged.receipt(2, 2)), HasSubstr("signed twice"));
  EXPECT_THAT(pinned(forged.receipt(3, 3)), HasSubstr("other arbiters"));
  EXPECT_EQ(pinned(receipt(1, 0)), "");
  EXPECT_EQ(pinned(receipt(3, 3)), "");
  EXPECT_THAT(pinned(receipt(2, 2)), HasSubstr("no link"));
}

TEST_F(Rekeyed, TheRoundThatHandsOverCannotBePinned) {
  const Status pinned = Verifier(network.genesis).pin({batches[2].round});
  ASSERT_FALSE(pinned);
  EXPECT_THAT(pinned.error().message, HasSubstr("pin a later round"));
}

TEST_F(Rekeyed, AnAuditFollowsTheChangeAndCatchesAQuorumThatSignsAWrongResult) {
  const auto audit = [&](const CertifiedBatch& last) {
    Auditor auditor(network);
    for (size_t id : {1, 2})
      EXPECT_TRUE(auditor.add(*decode_certified_batch(encode_certified_batch(batches[id]))));
    const auto added = auditor.add(last);
    return added ? "" : added.error().message;
  };
  EXPECT_EQ(audit(batches[3]), "");
  EXPECT_THAT(audit(batches[2]), HasSubstr("expected round 3"));
  EXPECT_THAT(audit({batches[3].round, batches[1].batch}),
              HasSubstr("not the one that was signed"));
  CertifiedBatch wrong = batches[3];
  wrong.round.votes = testing::votes_of(wrong.round.header, {0});
  EXPECT_THAT(audit(wrong), HasSubstr("not an arbiter"));
  wrong.round.header.state_root = {};
  wrong.round.votes = testing::votes_of(wrong.round.header, {1});
  EXPECT_THAT(audit(wrong), HasSubstr("another state_root"));
}

}  // namespace
}  // namespace arbiter::ledger
