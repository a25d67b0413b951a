#include <map>

#include "engine/kappa/fold_pages.h"
#include "engine/state/recording_view.h"
#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

std::string path_of(const std::vector<std::string>& parts) {
  std::string path;
  for (const std::string& part : parts) append_path_part(path, part);
  return path;
}

void settle(Sandbox& box, const std::map<std::string, FoldValue>& values) {
  FoldPageWriter writer;
  for (const auto& [path, value] : values) writer.add(path, value);
  const std::vector<std::string> pages = writer.finish();
  for (size_t i = 0; i < pages.size(); ++i) box.state.put(fold_page_key(7, i), pages[i]);
  box.state.put(fold_result_key("f"), encode_fold_pages({7, pages.size()}));
}

TEST(StateFold, IsMissingUntilAResultSettles) {
  Sandbox box(one_rule(R"(tool == "t" and state.fold("f", "n") < 1)"));
  EXPECT_EQ(box.outcome("{}", "t"), "missing_input");
  settle(box, {});
  EXPECT_EQ(box.outcome("{}", "t"), "R");
  EXPECT_EQ(box.query(R"(state.fold("g", "n"))"), "missing_input");
}

TEST(StateFold, FindsEachOfManyPathsInAFewReads) {
  std::map<std::string, FoldValue> values;
  for (int64_t n = 0; n < 100'000; n += 2)
    values[path_of({"by", std::to_string(n)})] = {.integer = n - 7};
  Sandbox box;
  settle(box, values);
  for (int64_t n = -1; n <= 100'000; n += 37) {
    const std::string member = std::to_string(n);
    const std::array path = {Operand::text("by"), Operand::text(member)};
    const state::RecordingView recorder(static_cast<const state::View&>(box.state));
    ASSERT_EQ(*read_fold(recorder, "f", path), codec::Value(n % 2 == 0 ? n - 7 : 0)) << n;
    ASSERT_LE(recorder.reads().size(), 4);
  }
}

TEST(StateFold, CanBeNegativeForTheChecksToo) {
  const std::string rules = R"(
    rule A { guard: tool == "t" and state.fold("f", "n") < 0 effects: admit }
    rule B { guard: tool == "t" and state.fold("f", "m") > 5 effects: deny "no" })";
  EXPECT_THAT(complaints(rules), HasSubstr(R"(state.fold("f", "n") is -1)"));
}

TEST(StateFold, WarnsWhereAnyoneCanTakeTheName) {
  const auto with_reader = [](std::string_view rules) {
    return complaints(fmt::format(
        R"(rule Use {{ guard: tool == "use" and state.fold("f") > 0 effects: admit }} {})", rules));
  };
  const std::string open = one_rule(R"(tool like "fold.*")");
  EXPECT_THAT(with_reader(open), HasSubstr("R lets anyone register any fold"));
  EXPECT_THAT(with_reader(one_rule(R"(tool != "use" and event.name == "f")")),
              HasSubstr("lets anyone"));
  EXPECT_EQ(complaints(open), "");
  EXPECT_THAT(complaints(one_rule(R"(event.fold_root == "8a37")")), HasSubstr("with `sha256:`"));
  EXPECT_EQ(with_reader(one_rule(R"(tool == "fold.register" and caller == "ops")")), "");
  EXPECT_EQ(with_reader(one_rule(R"(tool != "use" and event.type == "RATING")")), "");
  EXPECT_EQ(with_reader(open + R"(forbid Pin {
    guard: tool == "fold.register" and name == "f" and fold_root != "sha256:00"
    effects: deny "no" })"),
            "");
}

}  // namespace
}  // namespace arbiter::kappa
