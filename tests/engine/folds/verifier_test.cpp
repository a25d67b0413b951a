#include <gmock/gmock.h>

#include "engine/folds/offline_verifier.h"
#include "engine/folds/proving.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/support/test_folds.h"

namespace arbiter::folds {
namespace {

using ledger::FoldProof;
using ledger::Verdict;
using testing::add_request;
using ::testing::HasSubstr;

class Proofs : public ::testing::Test {
 protected:
  Proofs() {
    chain_.run(0, {add_request("a", 1), add_request("b", 2), add_request("a", -1)});
    chain_.run(0);
    chain_.run(0, {add_request("a", 4), testing::register_request(fold_), add_request("c", 8)});
  }

  const ledger::Round& round_of(uint64_t index) const { return chain_.rounds[index < 3 ? 1 : 3]; }

  Checkpoint run_to(uint64_t entries, const Checkpoint* from = nullptr) const {
    FoldRun run = *FoldRun::open(fold_, entries, from);
    while (run.tally().entries < entries) EXPECT_FALSE(run.step(round_of(run.tally().entries)));
    return *run.checkpoint();
  }

  FoldProof prove(uint64_t start, uint64_t end) const {
    const Checkpoint before = run_to(start);
    FoldProof proof = make_proof(fold_, WindowEnd::of(round_of(end), end),
                                 {WindowStart::of(before), run_to(end + 1, &before)});
    proof.sign(testing::test_key(0), chain_.network.fork_id);
    return proof;
  }

  Result<Verdict> verify(const FoldProof& proof) const {
    const auto read = [&](const auto& visit) -> Status {
      for (const auto& batch : std::span(chain_.batches).subspan(1)) ARBITER_TRY(visit(batch));
      return {};
    };
    return verify_offline(proof, chain_.network, read, 0);
  }

  const ledger::Registration fold_ = testing::test_fold();
  testing::MemoryChain chain_{testing::test_network(1, testing::kFoldRules)};
};

TEST_F(Proofs, ASkippedEntryChangesNothingAndIsExplained) {
  const Checkpoint end = run_to(6);
  EXPECT_EQ(end.state_json, R"({"by":{"a":5,"b":2,"c":8},"sum":15})");
  EXPECT_EQ(end.tally.skipped, 1);
  EXPECT_EQ(end.tally.last_skip->index, 2);
  EXPECT_THAT(end.tally.last_skip->message, HasSubstr("a negative amount"));
  EXPECT_THAT(end.tally.last_skip->traceback, HasSubstr("test.lua"));
}

TEST_F(Proofs, OfAnyTwoHalvesJoinUpAndVerify) {
  const FoldProof whole = prove(0, 5);
  EXPECT_EQ(whole.ledger_head, chain_.head().ledger_root.hex());
  for (uint64_t split = 1; split <= 5; ++split) {
    const FoldProof first = prove(0, split - 1);
    const FoldProof second = prove(split, 5);
    EXPECT_EQ(first.state_root, second.start_root);
    EXPECT_EQ(second.state_root, whole.state_root);
    EXPECT_EQ(first.skipped + second.skipped, whole.skipped);
    EXPECT_EQ(*verify(first), Verdict());
    EXPECT_EQ(*verify(second), Verdict());
  }
}

TEST_F(Proofs, AChangedTrailerIsNamed) {
  const FoldProof truth = prove(1, 4);
  EXPECT_EQ(*ledger::read_fold_proof(truth.to_value()), truth);
  const auto verdict_with = [&](std::string_view trailer, codec::Value value) {
    codec::Value document = truth.to_value();
    document.map()->set(trailer, std::move(value));
    return *verify(*ledger::read_fold_proof(document));
  };
  for (const auto* trailer : {"Ledger-Head", "Fold-Root", "Policy-Root", "Start-Root", "State-Root",
                              "Fold-Math", "Fold-RNG"}) {
    EXPECT_EQ(verdict_with(trailer, "other"),
              Verdict::refuted(trailer, *truth.to_value().map()->find(trailer)->text()));
  }
  EXPECT_EQ(verdict_with("Skipped", 0), Verdict::refuted("Skipped", "1"));
  EXPECT_EQ(verdict_with("Ledger-Start", 5).field, "Ledger-Start");
  EXPECT_EQ(verdict_with("Ledger-Start", 0).field, "Start-Root");
  EXPECT_EQ(verdict_with("Ledger-End", 5).field, "Ledger-Head");
  EXPECT_EQ(verdict_with("Ledger-End", 6), window_not_held());
  EXPECT_EQ(verdict_with("Fold-Id", "other").cause, ledger::causes::kUnknownFold);
  EXPECT_EQ(verdict_with("Fold-Engine", "echo@9").cause, ledger::causes::kUnknownEngine);
  EXPECT_EQ(verdict_with("Signatures", codec::List{"ed25519:00"}), Verdict::refuted("Signatures"));
  EXPECT_EQ(verdict_with("Signatures", codec::List()), Verdict());
  EXPECT_FALSE(truth.signatures_hold(ForkId()));
}

TEST_F(Proofs, NeedALedgerThatPassesItsAudit) {
  const FoldProof proof = prove(0, 5);
  chain_.batches[2].round.votes.clear();
  EXPECT_THAT(verify(proof).error().message, HasSubstr("round 2"));
}

TEST_F(Proofs, OfAFoldThatDoesNotStartAreUnverifiable) {
  const ledger::Registration broken = testing::test_fold("broken", "while true do end");
  chain_.run(0, {testing::register_request(broken)});
  FoldProof claim = prove(0, 5);
  claim.fold_id = broken.name;
  claim.fold_root = ledger::fold_root_text(broken.program.fold_root());
  EXPECT_EQ(verify(claim)->cause, ledger::causes::kDoesNotStart);
}

}  // namespace
}  // namespace arbiter::folds
