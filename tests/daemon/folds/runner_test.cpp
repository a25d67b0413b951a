#include <gmock/gmock.h>

#include "tests/daemon/folds/folding_arbiter.h"

namespace arbiter::daemon {
namespace {

using ::testing::HasSubstr;
using testing::test_fold;

class Runner : public ::testing::Test, protected testing::FoldingArbiter {
 protected:
  Runner() { record(std::vector(1000, testing::add_request("a", 1))); }

  /// In readings of the clock, of which each entry takes one.
  int64_t cost_of(const FoldJob& job) {
    const int64_t began_ms = clock_ms;
    EXPECT_TRUE(run(job));
    return clock_ms - began_ms;
  }
};

TEST_F(Runner, AProofCostsOnlyTheNewEntriesEvenAfterARestart) {
  const ledger::FoldRecord fold = add_fold(test_fold());
  EXPECT_GT(cost_of({fold, 0, 899}), 900);
  restart_runner();
  EXPECT_LT(cost_of({fold, 0, 999}), 200);
  EXPECT_LT(cost_of({fold, 900, 949}), 100);
  EXPECT_EQ(run({fold, 10, 19})->state_json, R"({"by":{"a":20},"sum":20})");
}

TEST_F(Runner, FollowsTheLedgerAndResumesWhereItStopped) {
  const ledger::FoldRecord fold = add_fold(test_fold());
  runner->follow(fold);
  while (runner->progress(fold.index).tally.entries < 900) work();
  ASSERT_OK(runner->stop({}));
  restart_runner();
  runner->follow(fold);
  work();
  EXPECT_GT(runner->progress(fold.index).tally.entries, 900);
  while (work()) {
  }
  EXPECT_EQ(runner->progress(fold.index).tally.entries, 1001);
}

TEST_F(Runner, MoreFoldsThanVmsAllGetOnAndAShortJobWaitsForNone) {
  std::vector<ledger::FoldRecord> folds;
  for (size_t i = 0; i < 2 * kMaxOpenRuns; ++i)
    folds.push_back(add_fold(test_fold(std::to_string(i))));
  size_t finished = 0;
  for (const ledger::FoldRecord& fold : folds) {
    runner->add({.fold = fold, .end = 999, .done = [&](const Outcome& outcome) {
                   EXPECT_THAT(outcome->state_json, HasSubstr(R"("sum":1000)"));
                   ++finished;
                 }});
  }
  EXPECT_TRUE(run({add_fold(test_fold("short")), 0, 9}));
  EXPECT_EQ(finished, 0);
  while (finished < folds.size()) ASSERT_TRUE(work());
}

TEST_F(Runner, SaysWhyAJobHasNoResult) {
  const ledger::FoldRecord fold = add_fold(test_fold());
  EXPECT_EQ(run({fold, 0, 999, clock_ms + 100}).error().error.code, ErrorCode::kTimedOut);
  const ledger::FoldRecord broken = add_fold(test_fold("broken", R"(error("no module"))"));
  EXPECT_THAT(run({broken}).error().error.message, HasSubstr("does not start: \"no module\""));
  while (work()) {
  }
  EXPECT_THAT(runner->progress(broken.index).halted, HasSubstr("no module"));
}

TEST_F(Runner, CheckpointsThinOutTowardsThePastAndKeepTheProvedOne) {
  for (uint64_t entries = 1; entries <= 1000; ++entries)
    save_checkpoint(*database, 7, {{entries}, "{}"}, entries == 123);
  const CheckpointList list = list_checkpoints(*database, 7);
  EXPECT_EQ(database->scan(storage::Table::kFolds, "", "\xff", 100).size(), kMaxCheckpoints + 1);
  EXPECT_EQ(load_checkpoint(*database, 7, *list.proved).tally.entries, 123);
  for (const uint64_t age : {0, 10, 100, 500})
    EXPECT_LE(1000 - *list.last_within(1000 - age), 6 * age);
}

}  // namespace
}  // namespace arbiter::daemon
