#include <gmock/gmock.h>

#include "daemon/folds/verdict_clerk.h"
#include "engine/ledger/fold_acts.h"
#include "tests/daemon/folds/folding_arbiter.h"

/// One arbiter of four. The test speaks for the others.
namespace arbiter::daemon {
namespace {

using ledger::Verdict;

class Clerk : public ::testing::Test, protected testing::FoldingArbiter {
 protected:
  Clerk() : FoldingArbiter({0, 1, 2, 3}) {
    record({testing::add_request("a", 5)});
    truth_ = *run({add_fold(testing::test_fold()), 0, 1});
    restart();
  }

  void restart() {
    restart_runner();
    const auto send = [this](const std::vector<ledger::Request>& acts, const auto& done) {
      done(!is_cut_off_ && record(acts, now_.wall_ms));
    };
    clerk_.emplace(
        VerdictClerk::Ports{chain->history(), [this](FoldJob job) { runner->add(std::move(job)); },
                            send, [this](auto task) { posted_.push_back(std::move(task)); }},
        testing::test_key(0));
  }

  void pass(int64_t ms) {
    now_ = {now_.wall_ms + ms, now_.steady_ms + ms};
    for (int turn = 0; turn < 4; ++turn) {
      clerk_->tick(now_);
      while (work()) {
      }
      for (const auto& task : std::exchange(posted_, {})) task();
    }
  }

  uint64_t submit(const ledger::FoldProof& claim) {
    record({submission_request(claim)}, now_.wall_ms);
    return chain->tip().ledger_size - 1;
  }
  void others_say(uint64_t id, const Verdict& verdict) {
    for (const uint8_t other : {uint8_t{1}, uint8_t{2}})
      record({verdict_request(testing::test_key(other), network.fork_id, id, verdict)});
  }
  std::optional<Verdict> verdict_on(uint64_t id) const {
    return find_proof(chain->history(), id)->verdict;
  }
  Verdict verified() const { return folds::ResultPieces(truth_.state_json).verdict(); }

  FoldJob::Done truth_;
  Now now_{testing::kStartMs, 0};
  bool is_cut_off_ = false;
  std::vector<std::function<void()>> posted_;
  std::optional<VerdictClerk> clerk_;
};

TEST_F(Clerk, CarriesAResultThatNobodyElseDoesEvenAfterARestart) {
  const uint64_t id = submit(truth_.proof);
  pass(0);
  others_say(id, verified());
  EXPECT_FALSE(verdict_on(id));
  restart();
  pass(0);
  pass(3000);
  EXPECT_EQ(verdict_on(id), verified());
  EXPECT_EQ(testing::query_value(network, chain->state(), R"(state.fold("sum", "by", "a"))"),
            codec::Value(5));
}

TEST_F(Clerk, SendsItsVerdictAgainUntilItIsRecorded) {
  ledger::FoldProof claim = truth_.proof;
  claim.skipped = 9;
  const uint64_t id = submit(claim);
  others_say(id, Verdict::refuted("Skipped", "0"));
  is_cut_off_ = true;
  pass(0);
  is_cut_off_ = false;
  pass(500);
  EXPECT_FALSE(verdict_on(id));
  pass(500);
  EXPECT_EQ(verdict_on(id), Verdict::refuted("Skipped", "0"));
}

TEST_F(Clerk, AStuckProofBlocksNoOtherAndTimesOut) {
  const uint64_t stuck = submit(truth_.proof);
  const uint64_t next = submit(truth_.proof);
  others_say(next, verified());
  pass(0);
  pass(3000);
  EXPECT_EQ(verdict_on(next), verified());
  pass(ledger::kProofTimeoutMs - 3001);
  EXPECT_FALSE(verdict_on(stuck));
  pass(4000);
  EXPECT_EQ(verdict_on(stuck)->cause, ledger::causes::kTimedOut);
}

TEST_F(Clerk, JudgesByTheLedgerBeforeTheProof) {
  ledger::FoldProof ahead = truth_.proof;
  ahead.ledger_end = chain->tip().ledger_size;
  const uint64_t ahead_id = submit(ahead);
  ledger::FoldProof early = truth_.proof;
  early.fold_id = "later";
  const uint64_t early_id = submit(early);
  add_fold(testing::test_fold("later"));
  others_say(ahead_id, folds::window_not_held());
  others_say(early_id, Verdict::refuted("Fold-Id"));
  pass(0);
  EXPECT_EQ(verdict_on(ahead_id), folds::window_not_held());
  EXPECT_EQ(verdict_on(early_id), Verdict::refuted("Fold-Id"));
}

}  // namespace
}  // namespace arbiter::daemon
