#include "engine/ledger/settlement.h"

#include <gmock/gmock.h>

#include "engine/folds/result_pages.h"
#include "engine/kappa/fold_pages.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/auditor.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/verifier.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/support/test_folds.h"

/// What the ledger makes of registrations, verdicts and pieces. It never runs a fold, so these
/// proofs need not be true.
namespace arbiter::ledger {
namespace {

using folds::ResultPieces;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::placed;
using testing::register_request;
using testing::test_fold;

/// A list of `count` times `value`.
std::string list_of(size_t count, int value) {
  return codec::to_json(codec::List(count, value));
}

class Settlement : public ::testing::Test {
 protected:
  Settlement() { chain_.run(0, {register_request(test_fold())}); }

  kappa::Decision decide(const Request& request) {
    return chain_.run(now_ms_, {request}).entries.at(0).outcome;
  }
  std::string place(const Request& request) { return placed(chain_.run(now_ms_, {request})).at(0); }

  uint64_t submit(uint64_t start, uint64_t end) {
    EXPECT_TRUE(decide(submission_request({start, end, "", "sum"})).admitted());
    return chain_.head().ledger_size - 1;
  }
  Request verdict(uint8_t arbiter, uint64_t id, const Verdict& given) const {
    return verdict_request(testing::test_key(arbiter), chain_.network.fork_id, id, given);
  }
  void agree(uint64_t id, const Verdict& given) {
    chain_.run(now_ms_, {verdict(0, id, given), verdict(1, id, given), verdict(2, id, given)});
  }
  void deliver(uint64_t id, const ResultPieces& pieces) {
    for (uint64_t number = proof(id).pieces; !proof(id).settled_index; ++number)
      decide(pieces.act(id, number));
  }
  /// Gives whether rules now read it.
  bool settle(uint64_t start, uint64_t end, std::string_view state_json) {
    const uint64_t id = submit(start, end);
    const ResultPieces pieces(state_json);
    agree(id, pieces.verdict());
    deliver(id, pieces);
    return proof(id).feeds_rules;
  }

  ProofRecord proof(uint64_t id) const { return read_proof(chain_.state, id).value(); }
  codec::Value first() const { return chain_.value(R"(state.fold("sum", 1))"); }
  size_t pages() const { return chain_.state.scan("kP", "kQ", SIZE_MAX).size(); }

  testing::MemoryChain chain_{testing::test_network(4, testing::kFoldRules), {0, 1, 2, 3}};
  int64_t now_ms_ = 0;
};

TEST_F(Settlement, ANameIsTakenForGood) {
  Registration other = test_fold();
  EXPECT_TRUE(decide(register_request(other)).admitted());
  EXPECT_THAT(decide(register_request(other, "thief")).detail, HasSubstr("entry 0 took the name"));
  other.fuel_per_entry = 1;
  EXPECT_EQ(decide(register_request(other)).reason, kappa::Reason::kEffectInvariantViolated);
  EXPECT_EQ(decide(register_request(test_fold("new"), "stranger")).reason,
            kappa::Reason::kNoRuleMatched);
  EXPECT_EQ(read_folds(chain_.state).size(), 1);
  EXPECT_EQ(chain_.value(R"(state.get("asked"))"), codec::Value(2));
}

TEST_F(Settlement, AMalformedRequestIsRefusedOrElseDenied) {
  const auto changed = [](std::string_view field, codec::Value value) {
    Request request = register_request(test_fold("new"));
    request.event.set(field, std::move(value));
    return request;
  };
  Request junk = changed("elc", "anVuaw==");
  junk.event.set("fold_root", fold_root_text(crypto::sha256("junk")));
  Request misnamed = submission_request({.fold_id = "sum"});
  misnamed.event.set("name", "other");
  const std::vector<std::pair<Request, std::string>> cases = {
      {changed("name", ""), "event.name"},
      {changed("fold_root", "sha256:00"), "event.fold_root"},
      {changed("fuel_per_entry", kMaxFuelPerEntry + 1), "event.fuel_per_entry"},
      {changed("max_state_bytes", 0), "event.max_state_bytes"},
      {changed("owner", "me"), "unknown field"},
      {junk, "event.elc"},
      {register_request(test_fold("new", "return 1", echolua::Profile::kScript)), "a script"},
      {misnamed, "Fold-Id"},
      {{.tool = "fold.submit", .event = {{"name", "sum"}, {"proof", 1}}}, "event.proof"}};
  for (const auto& [request, cause] : cases) {
    EXPECT_THAT(check_fold_request(request).error().message, HasSubstr(cause));
    EXPECT_THAT(decide(request).detail, HasSubstr(cause));
  }
  EXPECT_EQ(read_fold_counts(chain_.state).revision, 1);
}

TEST_F(Settlement, FoldsAndPendingProofsAreBounded) {
  for (size_t i = 0; i < kMaxPendingProofs; ++i) submit(0, 0);
  EXPECT_THAT(decide(submission_request({.fold_id = "sum"})).detail, HasSubstr("the limit"));
  Registration fold = test_fold();
  for (size_t i = 1; i <= kMaxFolds; ++i) {
    fold.name = std::to_string(i);
    ASSERT_EQ(decide(register_request(fold)).admitted(), i < kMaxFolds);
  }
  EXPECT_TRUE(decide(submission_request({.fold_id = "1"})).admitted());
}

TEST_F(Settlement, TakesAQuorumOfEqualVerdictsFromArbiters) {
  const uint64_t id = submit(0, 0);
  const Verdict refuted = Verdict::refuted("State-Root", "blake3:00");
  EXPECT_THAT(placed(chain_.run(
                  0, {verdict(3, id, ResultPieces("1").verdict()), verdict(0, id, refuted),
                      verdict(0, id, refuted), verdict(9, id, refuted), verdict(1, id, refuted)})),
              ElementsAre("new 2", "new 3", HasSubstr("needs no verdict"),
                          HasSubstr("not an arbiter"), "new 4"));
  EXPECT_FALSE(proof(id).verdict);
  const kappa::Decision settling = decide(verdict(2, id, refuted));
  EXPECT_EQ(settlement_in(settling), describe_settlement(proof(id)));
  EXPECT_EQ(proof(id).verdict, refuted);
  EXPECT_THAT(place(verdict(3, id, refuted)), HasSubstr("not a pending proof"));

  Request forged = verdict(0, id, refuted);
  forged.event.set("field", "Skipped");
  EXPECT_FALSE(check_act(forged, chain_.network.ids()));
  EXPECT_FALSE(check_act(verdict(0, id, refuted), NetworkIds()));
}

TEST_F(Settlement, EndsAProofOnWhichNoQuorumCanForm) {
  const uint64_t split = submit(0, 0);
  const uint64_t silent = submit(0, 0);
  const Verdict verified = ResultPieces("1").verdict();
  const Verdict unheld = Verdict::unverifiable(causes::kWindowNotHeld);
  chain_.run(0, {verdict(0, split, verified), verdict(1, split, verified),
                 verdict(2, split, unheld), verdict(3, split, unheld)});
  EXPECT_EQ(proof(split).verdict->cause, causes::kNoQuorum);

  now_ms_ = kProofTimeoutMs - 1;
  EXPECT_THAT(place(timeout_request(silent)), HasSubstr("1 ms left"));
  ++now_ms_;
  decide(timeout_request(silent));
  EXPECT_EQ(proof(silent).verdict->cause, causes::kTimedOut);
  EXPECT_TRUE(read_queues(chain_.state).empty());
}

TEST_F(Settlement, AResultSwitchesWithItsLastPieceAndTakesNoOther) {
  ASSERT_TRUE(settle(0, 0, "[1]"));
  const uint64_t id = submit(0, 1);
  const ResultPieces pieces(list_of(20'000, 2));
  ASSERT_GT(pieces.count(), 2);
  EXPECT_THAT(place(pieces.act(id, 0)), HasSubstr("awaits no piece"));
  agree(id, pieces.verdict());
  EXPECT_THAT(place(ResultPieces(list_of(20'000, 3)).act(id, 0)), HasSubstr("not the piece"));
  EXPECT_THAT(place(pieces.act(id, 1)), HasSubstr("awaits no piece"));
  for (uint64_t number = 0; number < pieces.count(); ++number) {
    EXPECT_EQ(first(), codec::Value(1));
    EXPECT_FALSE(proof(id).settled_index);
    decide(pieces.act(id, number));
  }
  EXPECT_EQ(first(), codec::Value(2));

  Verifier verifier(chain_.network.genesis);
  const auto proved =
      verifier.verify_state_proof(encode_state_proof(chain_.prove(R"(state.fold("sum", 20000))")));
  EXPECT_EQ(proved->result.value, codec::Value(2));
  ASSERT_OK(
      verifier.verify_receipt(chain_.receipt(chain_.rounds.size() - 1, *proof(id).settled_index)));
  Auditor auditor(chain_.network);
  for (size_t round = 1; round < chain_.batches.size(); ++round)
    ASSERT_OK(auditor.add(chain_.batches[round]));
}

TEST_F(Settlement, RulesReadOnlyWhatExtendsTheChain) {
  EXPECT_FALSE(settle(1, 5, "[1]"));
  EXPECT_TRUE(first().is_null());
  EXPECT_TRUE(settle(0, 5, "[2]"));
  EXPECT_FALSE(settle(0, 4, "[3]"));
  EXPECT_FALSE(settle(7, 9, "[4]"));
  EXPECT_EQ(first(), codec::Value(2));
  EXPECT_TRUE(settle(6, 9, "[5]"));
  EXPECT_TRUE(settle(3, 10, "[6]"));
  EXPECT_EQ(first(), codec::Value(6));
}

TEST_F(Settlement, ALaterResultMayOvertakeOneThatIsOnItsWay) {
  const uint64_t slow = submit(0, 5);
  const ResultPieces pieces(list_of(20'000, 1));
  agree(slow, pieces.verdict());
  decide(pieces.act(slow, 0));
  EXPECT_TRUE(settle(6, 9, "[2]"));
  deliver(slow, pieces);
  EXPECT_EQ(proof(slow).verdict->kind, Verdict::Kind::kVerified);
  EXPECT_EQ(first(), codec::Value(2));
  EXPECT_EQ(pages(), 1);
}

TEST_F(Settlement, OldPagesGoAFewHundredARound) {
  ASSERT_TRUE(settle(0, 0, list_of(200'000, 1)));
  const size_t before = pages();
  ASSERT_TRUE(settle(0, 1, "[2]"));
  EXPECT_GT(pages(), before - 300);
  for (size_t round = 0; round < before / 256; ++round) chain_.run(0);
  EXPECT_EQ(pages(), 1);
}

TEST_F(Settlement, OnlyTheLatestResultsAreKept) {
  state::Overlay state(chain_.state);
  for (uint64_t id = 0; id <= kKeptResults; ++id)
    write_proof({.id = id, .verdict = Verdict::refuted("Skipped"), .settled_index = id}, state);
  EXPECT_FALSE(read_proof(state, 0) || read_result(state, 0));
  EXPECT_EQ(read_result(state, 1)->id, 1);
}

}  // namespace
}  // namespace arbiter::ledger
