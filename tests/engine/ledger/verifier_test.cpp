#include "engine/ledger/verifier.h"

#include <gmock/gmock.h>

#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using consensus::Finality;
using testing::add_request;
using ::testing::HasSubstr;

class Verify : public ::testing::Test, public testing::MemoryChain {
 protected:
  Verify() {
    run(0, {add_request("a", 1), add_request("b", 2), add_request("c", 3)});
    run(10, {add_request("a", 4, "x"), {.tool = "other"}});
    run(2009);
    run(2010);
  }

  SignedHeader certified(size_t round) const { return batches[round].round; }

  Verifier verifier_{network.genesis};
};

TEST_F(Verify, GivesTheEntryThatAReceiptProves) {
  for (uint64_t index = 0; index < 5; ++index) {
    const auto verified = verifier_.verify_receipt(receipt(index < 3 ? 1 : 2, index));
    ASSERT_OK(verified);
    EXPECT_EQ(verified->entry.index, index);
    EXPECT_EQ(verified->entry.outcome.admitted(), index != 4);
    EXPECT_EQ(verified->finality, Finality::kQuorum);
  }
}

TEST_F(Verify, TakesFinalityFromALaterRound) {
  EXPECT_EQ(verifier_.verify_receipt(receipt(2, 3, 3))->finality, Finality::kHard);
  EXPECT_EQ(verifier_.verify_receipt(receipt(2, 3, 4))->finality, Finality::kAbsolute);
  EXPECT_THAT(verifier_.verify_receipt(receipt(2, 3, 2)).error().message,
              HasSubstr("does not follow"));
}

TEST_F(Verify, RefusesAReceiptWithAnyBitChangedOrAnyOtherLength) {
  for (const std::string& good : {receipt(1, 1), receipt(2, 3, 4)}) {
    ASSERT_OK(verifier_.verify_receipt(good));
    for (size_t bit = 0; bit < 8 * good.size(); ++bit) {
      std::string bad = good;
      bad[bit / 8] = static_cast<char>(bad[bit / 8] ^ 1 << bit % 8);
      ASSERT_FALSE(verifier_.verify_receipt(bad)) << "bit " << bit;
    }
    for (size_t size = 0; size < good.size(); ++size) {
      ASSERT_FALSE(verifier_.verify_receipt(good.substr(0, size))) << size;
    }
    EXPECT_FALSE(verifier_.verify_receipt(good + '\0'));
  }
}

TEST_F(Verify, RefusesAnotherNetworkOrSigner) {
  Genesis other = network.genesis;
  other.name = "other";
  EXPECT_THAT(Verifier(other).verify_receipt(receipt(1, 0)).error().message,
              HasSubstr("is from the network"));
  SignedHeader forged = certified(1);
  forged.votes = {consensus::cast_vote(testing::test_key(7), forged.header.ballot())};
  EXPECT_THAT(verifier_.verify_round(forged).error().message, HasSubstr("is not an arbiter"));
}

TEST_F(Verify, RefusesTwoResultsForOneRound) {
  testing::MemoryChain other;
  other.run(0, {add_request("a", 9)});
  ASSERT_OK(verifier_.verify_receipt(other.receipt(1, 0)));
  EXPECT_THAT(verifier_.verify_receipt(receipt(1, 0)).error().message, HasSubstr("signed twice"));
}

TEST_F(Verify, EvaluatesAStateProofOnItsPresentAndAbsentKeys) {
  const StateProof proof = prove(R"(state.get("total", "a") + state.get("total", "nobody"))");
  ASSERT_EQ(proof.reads.size(), 2);
  EXPECT_EQ(verifier_.verify_state_proof(encode_state_proof(proof))->result.value, 5);

  const auto passes = [&](const auto& change) {
    StateProof changed = proof;
    change(changed);
    return static_cast<bool>(verifier_.verify_state_proof(encode_state_proof(changed)));
  };
  EXPECT_FALSE(passes([](StateProof& p) { p.reads.erase(p.reads.begin()); }));
  EXPECT_FALSE(passes([](StateProof& p) { p.reads.pop_back(); }));
  EXPECT_FALSE(passes([](StateProof& p) { p.reads[0].value = "\x06"; }));
  EXPECT_FALSE(passes([](StateProof& p) { p.reads[0] = {p.reads[0].key, "", p.reads[1].ics23}; }));
  EXPECT_FALSE(passes([](StateProof& p) { p.expression = R"(state.get("total", "b"))"; }));
  EXPECT_FALSE(passes([&](StateProof& p) { p.round = certified(1); }));
}

TEST_F(Verify, RestoresARoundOnlyFromItsOwnEntries) {
  const Round& round = rounds[2];
  std::vector<std::string> entries = round.entries();
  EXPECT_TRUE(Round::restore(round.header(), round.frontier_before(), entries));
  std::swap(entries[0], entries[1]);
  EXPECT_EQ(Round::restore(round.header(), round.frontier_before(), entries).error().code,
            ErrorCode::kCorrupt);
}

}  // namespace
}  // namespace arbiter::ledger
