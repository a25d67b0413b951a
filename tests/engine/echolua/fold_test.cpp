#include "engine/echolua/fold.h"

#include <map>
#include <random>
#include <set>

#include <gmock/gmock.h>

#include "tests/engine/echolua/lua_runs.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua {
namespace {

using ::testing::HasSubstr;
using Cause = vm::Failure::Cause;

/// `setup` runs in the module's chunk, and `body` in `step`.
elc::Program fold_of(std::string_view body, std::string_view setup = "") {
  return compiled(
      fmt::format("{} return {{ init = function() return {{ n = 1, list = {{1, 2, 3}}, deep = {{ a "
                  "= {{ b = {{}} }} }} }} end,\n"
                  "step = function(state, entry)\n{}\nreturn state end }}",
                  setup, body));
}

constexpr std::string_view kInitial = R"({"deep":{"a":{"b":{}}},"list":[1,2,3],"n":1})";

Fold opened(const elc::Program& program, FoldLimits limits = {}, FoldHost host = {},
            std::optional<std::string_view> state = {}) {
  auto fold = Fold::open(program, limits, std::move(host), state);
  if (!fold) throw std::runtime_error(render(fold.error()));
  return *std::move(fold);
}

std::optional<vm::Failure> step(Fold& fold, std::string_view event = "{}", uint64_t index = 0) {
  const codec::Value parsed = testing::json(event);
  const std::string encoded = std::to_string(index);
  return fold.step({.index = index,
                    .round_id = 7,
                    .time_ms = 1000,
                    .caller = "alice",
                    .tool = "rate",
                    .event = *parsed.map(),
                    .admitted = true,
                    .rule = "Open",
                    .encoded = encoded});
}

std::string state_after(std::string_view body, std::string_view event = "{}") {
  Fold fold = opened(fold_of(body), {}, {.collects_always = true});
  if (const auto failure = step(fold, event)) return render(*failure);
  return *fold.state_json();
}

TEST(Fold, AnEntryHasItsFieldsAndCanBeKept) {
  EXPECT_EQ(state_after("state = entry", R"({"big":1e300,"half":0.5,"none":null,"tags":["a"]})"),
            R"({"admitted":true,"caller":"alice","event":{"big":"1e300","half":0.5,"none":null,)"
            R"("tags":["a"]},"index":0,"round_id":7,"rule":"Open","time_ms":1000,"tool":"rate"})");
}

TEST(Fold, TablesMayMoveWhileNoneIsShared) {
  EXPECT_EQ(state_after("state = { kept = state.deep.a }"), R"({"kept":{"b":{}}})");
  EXPECT_EQ(state_after("state.deep.self = state.deep state.deep.f = print state = state.list"),
            "[1,2,3]");
  EXPECT_EQ(state_after("local a = state.deep.a state.deep.a = nil a.b.up = state state = a"),
            R"({"b":{"up":{"deep":{},"list":[1,2,3],"n":1}}})");
  EXPECT_EQ(state_after("setmetatable(state, {}) setmetatable(state, nil)"), kInitial);
}

TEST(Fold, AStepThatFailsSaysWhyAndChangesNothing) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"state.deep.a.self = state", "state.deep.a.self"},
      {"state.other = state.deep.a.b", "state.other"},
      {"state.x = entry.event state.y = entry.event", "state.y"},
      {"state.deep.f = print", "state.deep.f"},
      {"setmetatable(state.deep.a, {})", "state.deep.a"},
      {"state.list[1] = nil", "state.list"},
      {"state.list.x = 1", "state.list"},
      {"state.deep[2] = 1", "state.deep"},
      {"state.deep[true] = 1", "state.deep"},
      {R"(state.text = "e\u{301}")", "state.text"},
      {R"(state.deep["\xff"] = 1)", "state.deep"},
      {"state.shared = constants", "state.shared"},
      {"for _ = 1, 61 do state = { state } end", "deep"},
      {"state.text = ('x'):rep(1000)", "this fold may have 1000"},
      {"state = nil", "must return the state"},
      {"error('no')",
       "no\nstack traceback:\n  in function 'error'\n  test.lua:3: in function 'step'"},
      {"local ratee state.n = ratee.score", "index a nil value (local 'ratee')"},
      {"state.n = math.maxinteger + state.n", "overflow"},
      {"entry.event.x = 1", "read-only"},
      {"rawset(entry, 'x', 1)", "read-only"},
      {"constants.x = 1", "frozen"},
      {"table.sort(constants)", "frozen"},
      {"count = count + 1", "frozen"},
      {"global = 1", "frozen"},
      {"string.rep = nil", "frozen"},
      {"getmetatable('').__index = {}", "frozen"},
      {"words()", "frozen"},
      {"walk()", "frozen"},
      {"dice:next()", "frozen"},
      {"while true do pcall(function() while true do end end) end", "out of fuel"},
      {"local x <close> = setmetatable({}, { __close = function() while true do end end }) error()",
       "out of fuel"},
  };
  for (const auto& [body, expected] : cases) {
    SCOPED_TRACE(body);
    Fold fold = opened(
        fold_of(fmt::format("state.n = 2 table.insert(state.list, 1, {{}}) state.deep.a.b.c = 1 {}",
                            body),
                "local constants, count, words, walk, dice = { 2, 1 }, 0, ('a b'):gmatch('%a'), "
                "dpairs({ 1 }), rng(1)"),
        {.fuel_per_entry = 20'000, .max_state_bytes = 1000});
    const auto failure = step(fold);
    ASSERT_TRUE(failure);
    EXPECT_THAT(render(*failure), HasSubstr(expected));
    EXPECT_EQ(*fold.state_json(), kInitial);
  }
}

TEST(Fold, ARefusalDoesNotDependOnWhichFaultIsMetFirst) {
  const std::string setup = R"(local long = ("é"):rep(1000))";
  for (const uint64_t fuel : {2000, 1'000'000}) {
    std::set<std::pair<std::string, uint64_t>> outcomes;
    for (const char* fields : {"a = print, b = long, c = long", "b = long, c = long, a = print"}) {
      Fold fold = opened(fold_of(fmt::format("state.x = {{ {} }}", fields), setup),
                         {.fuel_per_entry = fuel});
      const std::string message = step(fold).value_or(vm::Failure()).message;
      EXPECT_THAT(message, HasSubstr("state.x.a"));
      outcomes.emplace(message, fold.fuel_used());
    }
    EXPECT_EQ(outcomes.size(), 1);
  }
}

TEST(Fold, ALocalsNameCannotReachTheState) {
  EXPECT_EQ(state_after("state = select(2, pcall(function() local secret return secret.x end))"),
            R"("attempt to index a nil value")");
}

TEST(Fold, AModuleThatIsNoFoldIsRefused) {
  for (const std::string_view source : {"return 1", "return { step = print }", ""}) {
    EXPECT_THAT(Fold::open(compiled(source), {}, {}).error().message,
                HasSubstr("`init` and `step`"));
  }
  EXPECT_EQ(Fold::open(compiled("while true do end"), {}, {}).error().cause, Cause::kFuel);
  EXPECT_THAT(Fold::open(compiled("", Profile::kScript), {}, {}).error().message,
              HasSubstr("profile"));
}

TEST(Fold, WantOfMemoryIsNoErrorOfTheProgram) {
  Fold fold = opened(fold_of("pcall(string.rep, 'x', 4000000)"), {}, {.max_memory_bytes = 1 << 20});
  EXPECT_EQ(step(fold)->cause, Cause::kMemory);
}

TEST(Fold, MemoryFollowsTheStateAndNotItsPast) {
  Fold fold = opened(fold_of(R"(
      local list, map = {}, {}
      for i = 1, 2000 do list[i] = i map[-i] = i end
      for i = 2000, 1, -1 do list[i] = nil map[-i] = nil end
      state.list[#state.list + 1] = { list, map })"),
                     {}, {.max_memory_bytes = 2 << 20});
  for (int entry = 0; entry < 200; ++entry) ASSERT_FALSE(step(fold));
}

TEST(Fold, AStepsFuelDoesNotGrowWithTheState) {
  Fold fold = opened(fold_of("state = { list = state.list } state.list[#state.list + 1] = {}"));
  ASSERT_FALSE(step(fold));
  std::map<uint64_t, int> costs;
  for (int entry = 0; entry < 5000; ++entry) {
    const uint64_t before = fold.fuel_used();
    ASSERT_FALSE(step(fold));
    ++costs[fold.fuel_used() - before];
  }
  EXPECT_EQ(costs.size(), 1U);
}

// The fold makes random edits, good and bad, and judges the result for itself by the encoder and a
// plain walk. So each step also checks the keeper, which looks only at what changed.
TEST(Fold, SplittingAWindowAnywhereGivesTheSameState) {
  const elc::Program program =
      compiled(testing::read_file(testing::project_path("tests/engine/echolua/random_edits.lua")));
  std::mt19937_64 random(2024);
  int kept = 0;
  int refused = 0;
  for (int trial = 0; trial < 40; ++trial) {
    std::string verdict;
    Fold whole = opened(program, {}, {.trace = [&](std::string_view line) { verdict = line; }});
    Fold split = opened(program, {}, {.hash_seed = random()});
    for (int entry = 0; entry < 150; ++entry) {
      SCOPED_TRACE(fmt::format("trial {}, entry {}", trial, entry));
      if (random() % 4 == 0) {
        split = opened(program, {}, {.hash_seed = random(), .collects_always = trial == 0},
                       *split.state_json());
      }
      const uint64_t index = random() >> 1;
      const std::string before = *whole.state_json();
      const uint64_t fuel_lead = whole.fuel_used() - split.fuel_used();
      const auto failure = step(whole, R"({"list":[1,{"x":2.5}]})", index);
      ASSERT_EQ(step(split, R"({"list":[1,{"x":2.5}]})", index).has_value(), failure.has_value());
      ASSERT_EQ(*split.state_json(), *whole.state_json());
      ASSERT_EQ(failure.has_value(), verdict == "bad") << (failure ? render(*failure) : verdict);
      ASSERT_EQ(*whole.state_json(), failure ? before : verdict);
      ASSERT_EQ(whole.fuel_used() - split.fuel_used(), fuel_lead);
      ++(failure ? refused : kept);
    }
  }
  EXPECT_GT(kept, 1500);
  EXPECT_GT(refused, 1500);
}

}  // namespace
}  // namespace arbiter::echolua
