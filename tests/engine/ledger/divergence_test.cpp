#include "engine/ledger/divergence.h"

#include <gmock/gmock.h>

#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::add_request;
using ::testing::HasSubstr;
using testing::MemoryChain;

const std::string kTotalOfB = "kv\145total\141b";

RoundAccount account_of_next(MemoryChain& chain, const LogRecord& record) {
  const state::MemoryState before = chain.state;
  const Execution done = *chain.run(record);
  return {chain.batches.back().round, record.bytes, chain.rounds.back().entries(),
          changes_of(done.diff, before)};
}

class Diverged : public ::testing::Test {
 protected:
  Diverged() {
    for (MemoryChain* chain : {&ours_, &theirs_}) chain->run(0, {add_request("b", 5)});
  }

  DivergenceBundle bundle(const std::vector<Request>& our_requests) {
    const LogRecord record = ours_.record(0, testing::items_of(our_requests));
    DivergenceBundle made{ours_.network.genesis, ours_.rounds.back().head(),
                          reads_of(ours_.network, ours_.head(), ours_.state, record)};
    made.ours = account_of_next(ours_, record);
    made.certified = account_of_next(theirs_, theirs_.record(0, testing::items_of(requests_)));
    return *decode_bundle(encode_bundle(made));
  }

  const std::vector<Request> requests_ = {add_request("a", 1), add_request("b", 1)};
  MemoryChain ours_;
  MemoryChain theirs_;
};

TEST_F(Diverged, ByItsStoredState) {
  ours_.state.apply({{kTotalOfB, "\141x"}});
  const Replay replay = *replay_bundle(bundle(requests_));
  EXPECT_EQ(std::tuple(replay.difference.round_id, replay.difference.entry, replay.difference.key),
            std::tuple(2, 2, kTotalOfB));
  EXPECT_THAT(
      replay.difference.text,
      AllOf(HasSubstr("type_mismatch"), HasSubstr(R"(kv "total" "b")"), HasSubstr("from 5 to 6")));
  EXPECT_TRUE(replay.agrees_with_arbiter && !replay.agrees_with_certificate);
  EXPECT_THAT(replay.conclusion, HasSubstr("stored state was wrong"));
}

TEST_F(Diverged, ByItsLog) {
  const Replay replay = *replay_bundle(bundle({add_request("a", 1)}));
  EXPECT_EQ(replay.difference.entry, 2);
  EXPECT_THAT(replay.conclusion, HasSubstr("sequencer"));
}

TEST_F(Diverged, ByItsProgram) {
  DivergenceBundle made = bundle(requests_);
  made.ours.changes->front().after = "\x07";
  const Replay replay = *replay_bundle(made);
  EXPECT_TRUE(replay.agrees_with_certificate && !replay.agrees_with_arbiter);
  EXPECT_THAT(replay.conclusion, HasSubstr("program or machine"));
}

}  // namespace
}  // namespace arbiter::ledger
