#include "daemon/rounds/round_loop.h"

#include <future>

#include <gmock/gmock.h>

#include "engine/ledger/verifier.h"
#include "tests/support/failing_disk.h"
#include "tests/support/test_network.h"

namespace arbiter::daemon {
namespace {

using consensus::Finality;
using testing::add_request;
using ::testing::HasSubstr;
using Answers = std::vector<Result<Answer>>;

class Loop : public ::testing::Test {
 protected:
  ~Loop() override { stop(); }

  void stop() {
    if (std::exchange(stopped_, true)) return;
    loop_.drain();
    loop_.stop();
  }

  Result<std::future<Answers>> submit(std::vector<ledger::Request> requests,
                                      Finality level = Finality::kQuorum) {
    auto promise = std::make_shared<std::promise<Answers>>();
    Submission submission{.finality = level, .reply = [promise](Answers answers) {
                            promise->set_value(std::move(answers));
                          }};
    for (ledger::Request& request : requests) submission.items.push_back({std::move(request), 100});
    ARBITER_TRY(loop_.submit(submission));
    return promise->get_future();
  }

  Result<Answer> admit(ledger::Request request, Finality level = Finality::kQuorum) {
    ARBITER_ASSIGN(auto answers, submit({std::move(request)}, level));
    return answers.get().at(0);
  }

  Finality proved(const Answer& answer) {
    return verifier_.verify_receipt(answer.receipt)->finality;
  }

  const ledger::Network network_ = testing::test_network();
  const crypto::SigningKey key_ = testing::test_key(0);
  ledger::Verifier verifier_{network_.genesis};
  const testing::TemporaryFolder folder_;
  testing::FailingDisk disk_;
  const std::unique_ptr<storage::Chain> chain_ =
      *storage::Chain::open(folder_.path(), network_, voter_of(key_), {.env = disk_.env()});
  std::atomic<int64_t> now_ms_ = testing::kStartMs;
  std::atomic<int> failures_ = 0;
  bool stopped_ = false;
  RoundLoop loop_{
      *chain_,
      key_,
      std::make_unique<EmbeddedSequencer>(),
      2,
      {[this] { return now_ms_.load(); }, [] {}, [this](const Error&) { ++failures_; }}};
};

TEST_F(Loop, SplitsALargeSubmissionOverRoundsInOrder) {
  const Answers answers = submit(std::vector(kMaxBatchRequests + 1, add_request("a", 1)))->get();
  for (size_t i = 0; i < answers.size(); ++i) {
    ASSERT_EQ(verifier_.verify_receipt(answers[i]->receipt)->entry.index, i);
    ASSERT_EQ(answers[i]->round_id, i < kMaxBatchRequests ? 1 : 2);
  }
}

TEST_F(Loop, GivesARetryItsFirstReceiptWithNoNewRound) {
  const Answer first = *admit(add_request("a", 1, "x"));
  ASSERT_OK(admit(add_request("b", 1)));
  const Answer again = *admit(add_request("a", 1, "x"));
  EXPECT_TRUE(again.repeated);
  EXPECT_EQ(again.receipt, first.receipt);
  EXPECT_EQ(admit(add_request("a", 2, "x")).error().code, ErrorCode::kConflict);
  EXPECT_EQ(chain_->head()->header().round_id, 2);
}

TEST_F(Loop, MakesOneEmptyRoundForAHardAnswer) {
  EXPECT_EQ(proved(*admit(add_request("a", 1), Finality::kHard)), Finality::kHard);
  stop();
  EXPECT_EQ(chain_->head()->header().round_id, 2);
}

TEST_F(Loop, HoldsAnAnswerUntilTheLevelThatItsRuleRequires) {
  std::future<Answers> held = *submit({{.tool = "settle"}});
  ASSERT_OK(admit(add_request("a", 1)));
  now_ms_ += 1999;
  ASSERT_OK(admit(add_request("a", 1), Finality::kHard));
  EXPECT_EQ(held.wait_for(std::chrono::seconds(0)), std::future_status::timeout);
  now_ms_ += 1;
  EXPECT_EQ(proved(*held.get().at(0)), Finality::kAbsolute);
}

TEST_F(Loop, RefusesPastItsLimitAndTellsWhatWaitsWhenItStops) {
  std::future<Answers> held = *submit({{.tool = "settle"}, {.tool = "settle"}});
  EXPECT_EQ(admit(add_request("a", 1)).error().code, ErrorCode::kExhausted);
  stop();
  EXPECT_THAT(held.get().at(1).error().message,
              HasSubstr("recorded as entry 1, but is not yet ABSOLUTE"));
  EXPECT_EQ(admit(add_request("a", 1)).error().code, ErrorCode::kUnavailable);
}

TEST_F(Loop, ProvesAValueThatTimeHasChangedInANewRound) {
  const auto count = [&] {
    auto promise = std::make_shared<std::promise<ledger::StateProof>>();
    loop_.prove(R"(state.count("a", window=1000))", [promise](Result<ledger::StateProof> proof) {
      promise->set_value(*std::move(proof));
    });
    const auto verified =
        *verifier_.verify_state_proof(encode_state_proof(promise->get_future().get()));
    return std::pair(*verified.result.value.integer(), verified.header.round_id);
  };
  ASSERT_OK(admit({"a", "tick"}));
  now_ms_ += 999;
  EXPECT_THAT(count(), ::testing::Pair(1, 1));
  now_ms_ += 1;
  EXPECT_THAT(count(), ::testing::Pair(0, 2));
}

TEST_F(Loop, GivesNoDecisionOnceAWriteHasFailed) {
  disk_.fail_after(1);
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("may or may not be recorded"));
  disk_.fail_after(INT64_MAX);
  EXPECT_THAT(admit(add_request("a", 1)).error().message, HasSubstr("the arbiter has stopped"));
  stop();
  EXPECT_EQ(failures_, 1);
  EXPECT_EQ(chain_->head()->header().round_id, 0);
}

}  // namespace
}  // namespace arbiter::daemon
