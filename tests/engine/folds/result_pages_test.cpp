#include "engine/folds/result_pages.h"

#include <gmock/gmock.h>

#include "engine/codec/json.h"
#include "engine/kappa/fold_pages.h"
#include "engine/kappa/query.h"
#include "engine/state/memory_state.h"

namespace arbiter::folds {
namespace {

/// `state.fold("f", path)` on this state: its value, or the reason why it has none.
std::string read(std::string_view state_json, std::string_view path) {
  const std::vector<std::string> pages = pages_of(state_json);
  state::Diff diff{{kappa::fold_result_key("f"), kappa::encode_fold_pages({1, pages.size()})}};
  for (size_t i = 0; i < pages.size(); ++i) diff[kappa::fold_page_key(1, i)] = pages[i];
  state::MemoryState state;
  state.apply(diff);
  const kappa::DecayRates decay;
  const kappa::QueryResult result =
      *kappa::evaluate_query(fmt::format("state.fold(\"f\"{}{})", path.empty() ? "" : ", ", path),
                             {.decay = decay}, state);
  return result.reason == kappa::Reason::kNone ? codec::to_json(result.value)
                                               : std::string(name_of(result.reason));
}

TEST(ResultPages, ReadIntegersAndBooleansAndRefuseTheRest) {
  const std::string_view state =
      R"({"":3,"10":{"9":-9223372036854775808},"a,\"]:\\":4,"half":0.5,"list":[5,[6],{}],)"
      R"("no":false,"none":null,"text":"1,2","yes":true,"é":8})";
  const std::vector<std::pair<std::string_view, std::string_view>> cases = {
      {R"("")", "3"},
      {"10, 9", "-9223372036854775808"},
      {R"("a,\"]:\\")", "4"},
      {R"("é")", "8"},
      {R"("list", 1)", "5"},
      {R"("list", "2", 1)", "6"},
      {R"("list", 0)", "0"},
      {R"("list", 4)", "0"},
      {R"("yes")", "1"},
      {R"("no")", "0"},
      {R"("none")", "0"},
      {R"("absent", "deeper")", "0"},
      {R"("yes", "deeper")", "0"},
      {R"("half")", "type_mismatch"},
      {R"("text")", "type_mismatch"},
      {R"("list", 3)", "type_mismatch"},
      {"", "type_mismatch"}};
  for (const auto& [path, expected] : cases) EXPECT_EQ(read(state, path), expected) << path;
  EXPECT_EQ(read("42", ""), "42");
  EXPECT_EQ(read("0", ""), "0");
}

TEST(ResultPages, TakeKeysOfAnyLengthAndStatesOfAnyDepth) {
  const std::string key(3000, 'k');
  const std::string state = fmt::format(R"({{"{0}":1,"{0}x":2}})", key);
  EXPECT_EQ(read(state, fmt::format(R"("{}x")", key)), "2");
  EXPECT_EQ(read(state, fmt::format(R"("{}y")", key)), "0");
  EXPECT_EQ(read("[[[[[[[7]]]]]]]", "1, 1, 1, 1, 1, 1, 1"), "7");
  EXPECT_EQ(read(std::string(100'000, '[') + std::string(100'000, ']'), "1, 1"), "type_mismatch");
}

TEST(ResultPieces, FitARequestWithTheLongestPaths) {
  codec::Map state;
  for (int n = 0; n < 3000; ++n) {
    codec::Value inner = INT64_MIN;
    for (int depth = 0; depth < 6; ++depth) inner = codec::Map{{fmt::format("{:40}", n), inner}};
    state.set(fmt::format("{:40}", n), inner);
  }
  const ResultPieces pieces(codec::to_json(state));
  ASSERT_GT(pieces.count(), 10);
  for (uint64_t number = 0; number < pieces.count(); ++number)
    EXPECT_LT(codec::to_json(pieces.act(INT64_MAX, number).event).size(), 60'000);
}

}  // namespace
}  // namespace arbiter::folds
