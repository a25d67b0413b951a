#include "daemon/replica/replica.h"

#include <gmock/gmock.h>

#include "engine/ledger/verifier.h"
#include "storage/rocks_database.h"
#include "tests/support/failing_disk.h"
#include "tests/support/test_proposals.h"

/// One arbiter, as its callers see it. tests/simulation has networks.
namespace arbiter::daemon {
namespace {

using consensus::Finality;
using testing::add_request;
using ::testing::HasSubstr;
using Results = std::vector<AnswerOrFailure>;

struct NoPeers final : Peers {
  void send(const crypto::PublicKey&, const std::string&) override {}
  std::optional<PeerMessage> next() override { return std::nullopt; }
  std::vector<PeerLink> links() const override { return {}; }
  void set_arbiters(std::vector<crypto::PublicKey>) override {}
};

class Alone : public ::testing::Test {
 protected:
  explicit Alone(uint8_t arbiters = 1) : network_(testing::test_network(arbiters)) {}

  void pass(int64_t ms) {
    now_ = {now_.wall_ms + ms, now_.steady_ms + ms};
    while (replica_.step(now_)) {
    }
  }

  /// The results fill in when they come.
  Result<std::shared_ptr<Results>> submit(const std::vector<ledger::Request>& requests,
                                          Submission submission = {}) {
    auto results = std::make_shared<Results>();
    submission.reply = [results](Results given) { *results = std::move(given); };
    for (const ledger::Request& request : requests)
      submission.items.push_back({encode_item(request)});
    ARBITER_TRY(replica_.queue().push(submission));
    pass(0);
    return results;
  }

  Result<Answer> admit(const ledger::Request& request, Finality level = Finality::kQuorum) {
    ARBITER_ASSIGN(const auto results, submit({request}, {.finality = level}));
    ARBITER_TRY(results->at(0));
    return *results->at(0);
  }

  Finality proved(const Answer& answer) {
    return verifier_.verify_receipt(answer.receipt)->finality;
  }

  void schedule(const ledger::Proposal& proposal) {
    ASSERT_OK(submit(testing::acts_to_schedule(testing::test_network(), chain_->state(), proposal,
                                               testing::kStricterRules)));
  }

  ledger::Network network_;
  ledger::Verifier verifier_{network_.genesis};
  const testing::TemporaryFolder folder_;
  testing::FailingDisk disk_;
  const std::unique_ptr<storage::Database> database_ =
      *storage::open_rocks_database(folder_.path(), disk_.env());
  const std::unique_ptr<storage::Chain> chain_ = *storage::Chain::open(*database_, network_);
  EmbeddedSequencer log_;
  NoPeers peers_;
  Status mark_saved_;
  std::string warnings_;
  Now now_{testing::kStartMs, 0};
  Replica replica_{{*chain_,
                    &log_,
                    peers_,
                    [this](const auto&) { return mark_saved_; },
                    {},
                    [this](std::string_view text) { warnings_ += text; }},
                   testing::test_key(0),
                   {},
                   {2}};
};

TEST_F(Alone, SplitsALargeSubmissionOverRoundsInOrder) {
  const Results results = **submit(std::vector(ledger::kMaxBatchRequests + 1, add_request("a", 1)));
  ASSERT_EQ(results.size(), ledger::kMaxBatchRequests + 1);
  for (size_t i = 0; i < results.size(); ++i) {
    ASSERT_EQ(verifier_.verify_receipt(results[i]->receipt)->entry.index, i);
    ASSERT_EQ(results[i]->round_id, i < ledger::kMaxBatchRequests ? 1 : 2);
  }
}

TEST_F(Alone, GivesARetryItsFirstReceipt) {
  const Answer first = *admit(add_request("a", 1, "x"));
  ASSERT_OK(admit(add_request("b", 1)));
  const Answer again = *admit(add_request("a", 1, "x"));
  EXPECT_TRUE(again.repeated);
  EXPECT_EQ(again.receipt, first.receipt);
  EXPECT_EQ(admit(add_request("a", 2, "x")).error().code, ErrorCode::kConflict);
  EXPECT_EQ(chain_->tip().ledger_size, 2);
}

TEST_F(Alone, MakesOneEmptyRoundForAHardAnswer) {
  EXPECT_EQ(proved(*admit(add_request("a", 1), Finality::kHard)), Finality::kHard);
  pass(1000);
  EXPECT_EQ(chain_->tip().round_id, 2);
}

TEST_F(Alone, HoldsAnAnswerUntilTheLevelThatItsRuleRequires) {
  const auto held = *submit({{.tool = "settle"}});
  pass(1999);
  ASSERT_OK(admit(add_request("a", 1), Finality::kHard));
  EXPECT_TRUE(held->empty());
  pass(1);
  EXPECT_EQ(proved(*held->at(0)), Finality::kAbsolute);
}

TEST_F(Alone, RefusesPastItsLimitAndTellsWhatWaitsWhenItStops) {
  const auto held = *submit({{.tool = "settle"}, add_request("a", 1)});
  EXPECT_EQ(admit(add_request("a", 1)).error().code, ErrorCode::kExhausted);
  replica_.drain(1000);
  pass(0);
  EXPECT_TRUE(replica_.is_drained());
  EXPECT_THAT(held->at(0).error().message,
              HasSubstr("entry 0 in round 1, which is not yet ABSOLUTE"));
  EXPECT_EQ(proved(*held->at(1)), Finality::kQuorum);
  EXPECT_EQ(admit(add_request("a", 1)).error().code, ErrorCode::kUnavailable);
}

TEST_F(Alone, ProvesAValueThatTimeHasChangedInANewRound) {
  const auto count = [&] {
    std::string proof;
    replica_.prove(
        R"(state.count("a", window=1000))", now_, INT64_MAX,
        [&](const Result<ledger::StateProof>& made) { proof = encode_state_proof(*made); });
    pass(0);
    const auto verified = *verifier_.verify_state_proof(proof);
    return std::pair(*verified.result.value.integer(), verified.header.round_id);
  };
  EXPECT_THAT(count(), ::testing::Pair(0, 1));
  ASSERT_OK(admit({"a", "tick"}));
  pass(999);
  EXPECT_THAT(count(), ::testing::Pair(1, 2));
  pass(1);
  EXPECT_THAT(count(), ::testing::Pair(0, 3));
}

TEST_F(Alone, GivesNoDecisionOnceAWriteHasFailed) {
  disk_.fail_after(1);
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("may or may not be recorded"));
  disk_.fail_after(INT64_MAX);
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("the arbiter has stopped"));
  EXPECT_EQ(chain_->history().progress()->head_id(), 0);
}

TEST_F(Alone, ShowsNoVoteThatItsMarkDoesNotCover) {
  mark_saved_ = Error{ErrorCode::kIo, "the mark is lost"};
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("the mark is lost"));
  EXPECT_FALSE(chain_->history().signed_header(1));
}

TEST_F(Alone, MakesEmptyRoundsUntilAProposalActivates) {
  schedule(testing::proposal_of(chain_->state(), testing::kStricterRules, "",
                                {ledger::Activation::Kind::kRound, 5}));
  for (int ticks = 0; ticks < 20; ++ticks) pass(100);
  EXPECT_EQ(chain_->tip().round_id, 5);
  EXPECT_EQ(ledger::read_active_version(chain_->state()).first_round, 5);
  EXPECT_EQ(admit(add_request("a", 11))->outcome.rule, "Large");
}

TEST_F(Alone, MakesOneEmptyRoundWhenTheEpochOfAProposalComes) {
  schedule(testing::proposal_of(chain_->state(), testing::kStricterRules, "",
                                {ledger::Activation::Kind::kEpoch, 1}));
  pass(network_.genesis.epoch_ms - 1);
  EXPECT_EQ(chain_->tip().round_id, 1);
  pass(1);
  pass(1000);
  EXPECT_EQ(chain_->tip().round_id, 2);
  EXPECT_EQ(ledger::read_active_version(chain_->state()).first_round, 2);
}

TEST_F(Alone, StopsBeforeARoundWhoseEngineItLacks) {
  network_.max_engine_version = 1;
  ledger::Proposal upgrade = testing::proposal_of(chain_->state(), testing::kStricterRules);
  upgrade.terms.engine_version = 2;
  schedule(upgrade);
  pass(100);
  pass(100);
  EXPECT_EQ(replica_.role(), Role::kOutdated);
  EXPECT_THAT(replica_.status()->detail, HasSubstr("before round 2: it needs engine version 2"));
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("max_engine_version"));
  EXPECT_EQ(chain_->tip().round_id, 1);
  EXPECT_EQ(warnings_, replica_.status()->detail);
  EXPECT_FALSE(replica_.failure());
}

struct CutOff : Alone {
  CutOff() : Alone(4) {}
};

TEST_F(CutOff, SaysWhyAtTheDeadlineAndDropsTheRestOfAStream) {
  const auto line = std::make_shared<bool>(false);
  const auto first = *submit({add_request("a", 1)}, {.deadline_ms = 100, .line_is_broken = line});
  const auto second = *submit({add_request("a", 2)}, {.deadline_ms = 9000, .line_is_broken = line});
  pass(100);
  EXPECT_EQ(first->at(0).error().code, ErrorCode::kTimedOut);
  EXPECT_THAT(first->at(0).error().message, HasSubstr("not recorded: there is no quorum"));
  EXPECT_TRUE(first->at(0).error().is_unrecorded);
  EXPECT_TRUE(second->at(0).error().is_unrecorded);
  EXPECT_EQ(replica_.queue().size(), 0);
}

}  // namespace
}  // namespace arbiter::daemon
