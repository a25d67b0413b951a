#include "engine/ledger/verifier.h"

#include <gmock/gmock.h>

#include "engine/ledger/receipt.h"
#include "engine/ledger/round.h"
#include "engine/ledger/state_proof.h"
#include "engine/state/memory_state.h"
#include "tests/support/test_network.h"

namespace arbiter::ledger {
namespace {

using consensus::Finality;
using testing::add_request;
using ::testing::HasSubstr;
using testing::kStartMs;

struct NoPages final : state::PageSource {
  std::optional<std::string> load_page(std::string_view) const override { return std::nullopt; }
};

class Verify : public ::testing::Test {
 protected:
  Verify() {
    apply(network_.opening_state());
    rounds_.push_back(Round::open(network_, tree_.root()));
    add_round(0, {add_request("a", 1), add_request("b", 2), add_request("c", 3)});
    add_round(10, {add_request("a", 4, "x"), {.tool = "other"}});
    add_round(2009, {});
    add_round(2010, {});
  }

  void apply(const state::Diff& diff) {
    state_.apply(diff);
    tree_.apply(diff);
  }

  void add_round(int64_t after_ms, std::vector<Request> requests) {
    const Head head = rounds_.back().head();
    const Execution done =
        execute(network_, head.header, state_, {kStartMs + after_ms, std::move(requests)});
    apply(done.diff);
    rounds_.push_back(Round::seal(network_, head, done, tree_.root()));
  }

  SignedHeader certified(size_t round) const {
    const Header& header = rounds_[round].header();
    return {header, {consensus::cast_vote(testing::test_key(0), header.ballot())}};
  }

  std::string receipt(size_t round, uint64_t index, std::optional<size_t> later = {}) const {
    const SignedHeader proof = certified(later.value_or(0));
    return rounds_[round].receipt(
        index, encode_receipt_rounds(certified(round), later ? &proof : nullptr));
  }

  StateProof prove(std::string_view expression) {
    return *prove_query(expression, network_.genesis.context_at(rounds_.back().header().time_ms),
                        certified(rounds_.size() - 1), state_, tree_);
  }

  const Network network_ = testing::test_network();
  Verifier verifier_{network_.genesis};
  state::MemoryState state_;
  NoPages pages_;
  state::Tree tree_{pages_};
  std::vector<Round> rounds_;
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
  Genesis other = network_.genesis;
  other.name = "other";
  EXPECT_THAT(Verifier(other).verify_receipt(receipt(1, 0)).error().message,
              HasSubstr("is from the network"));
  SignedHeader forged = certified(1);
  forged.votes = {consensus::cast_vote(testing::test_key(7), forged.header.ballot())};
  EXPECT_THAT(verifier_.verify_round(forged).error().message, HasSubstr("is not an arbiter"));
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
  const Round& round = rounds_[2];
  std::vector<std::string> entries = round.entries();
  EXPECT_TRUE(Round::restore(round.header(), round.frontier_before(), entries));
  std::swap(entries[0], entries[1]);
  EXPECT_EQ(Round::restore(round.header(), round.frontier_before(), entries).error().code,
            ErrorCode::kCorrupt);
}

}  // namespace
}  // namespace arbiter::ledger
