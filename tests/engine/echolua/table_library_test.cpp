// What the Lua files in programs/ cannot assert of the functions on tables: their fuel, and how
// they treat a fold's state and its module.

#include <string>
#include <string_view>

#include "engine/echolua/fold.h"
#include "tests/engine/echolua/lua_runs.h"

namespace arbiter::echolua {
namespace {

using Cause = vm::Failure::Cause;

constexpr std::string_view kDoubling = "local t = {} for _ = 1, 60 do t = {t, t} end ";
constexpr std::string_view kEndless =
    "local t = setmetatable({}, {__len = function() return 1 << 29 end, __index = type}) ";

std::optional<Cause> cause_of_failure(const std::string& source, ScriptOptions options) {
  const FinishedRun run = run_to_end(compiled(source), std::move(options));
  return run.failure ? std::optional(run.failure->cause) : std::nullopt;
}

TEST(TableLibrary, HugeWorkEndsWithTheFuelAndInLittleMemory) {
  for (const std::string_view work :
       {"table.move(t, 1, 1 << 62, 2)", "table.move({}, 1, 1 << 29, 2)", "table.insert(t, 1, 0)",
        "table.remove(t, 1)", "table.concat(t)", "table.unpack(t, 1, 60000)", "table.sort(t)",
        "dsort(t)", "rng(1):shuffle(t)"}) {
    EXPECT_EQ(cause_of_failure(fmt::format("{} pcall(function() {} end)", kEndless, work),
                               {.fuel = 200'000, .max_memory_bytes = 8 << 20}),
              Cause::kFuel)
        << work;
  }
}

TEST(TableLibrary, FuelOrMemoryBoundsTheJsonOfATableThatIsSharedExponentially) {
  const std::string source = fmt::format("{} json.encode_canonical(t)", kDoubling);
  EXPECT_EQ(cause_of_failure(source, {.fuel = 200'000}), Cause::kFuel);
  EXPECT_EQ(cause_of_failure(source, {.max_memory_bytes = 2 << 20}), Cause::kMemory);
}

elc::Program fold_of_parts(std::string_view chunk, std::string_view init, std::string_view step) {
  return compiled(
      fmt::format("{} return {{init = function() local state = {{}} {} return state end, "
                  "step = function(state, entry) {} return state end}}",
                  chunk, init, step));
}

/// Runs one entry, and gives what it printed, how it failed, and its fuel.
std::string observe(const elc::Program& program, bool is_reloaded = false) {
  std::string seen;
  const FoldHost host{.trace = [&seen](std::string_view line) { seen.append(line).append("\n"); }};
  Fold fold = *Fold::open(program, {}, host);
  if (is_reloaded) fold = *Fold::open(program, {}, host, *fold.state_json());
  const codec::Map event;
  if (const auto failure = fold.step({.event = event})) seen += failure->message;
  return fmt::format("{} in {} fuel", seen, fold.fuel_used());
}

TEST(TableLibrary, NothingShowsTheOrderInWhichAStateHoldsItsKeys) {
  constexpr std::string_view kInit = R"(
    state.scores, state.rows, state.seen, state.votes = {}, {}, set.new(), counter.new()
    for i = 1, 60 do
      local n = i * 37 % 61
      local name = ("k"):rep(n % 23) .. n
      state.scores[name] = n % 7
      state.rows[name] = {team = "t" .. n % 3, odd = n % 2 == 0 and n or name}
      set.add(state.seen, n % 2 == 0 and n or name)
      counter.add(state.votes, name, n - 30)
    end)";
  for (const std::string_view work :
       {"dkeys(state.scores)", "dvalues(state.scores)", "{dpairs(state.scores)()}", "state",
        "table.sum(state.scores)", "table.sum(state.rows, 'odd')", "table.topk(state.scores, 9)",
        "table.topk(state.rows, 3, 'odd')", "table.group(state.rows, 'team')",
        "table.sum(state.rows, print)", "set.members(state.seen)", "set.new(state.scores)",
        "set.merge(state.seen, set.new({2, 3}))", "counter.merge(state.votes, state.votes)",
        "counter.value(state.votes)", "counter.value({up = state.scores, down = {}})"}) {
    const elc::Program program =
        fold_of_parts("", kInit, fmt::format("print(json.encode_canonical({}))", work));
    EXPECT_EQ(observe(program), observe(program, true)) << work;
  }
}

TEST(TableLibrary, AListCostsTheSameWhetherOrNotItIsInTheState) {
  const auto observe_list = [](std::string_view which) {
    return observe(fold_of_parts("", "state.list = {3, 1, 2, 5, 4}",
                                 fmt::format(R"(
      local t = ({{state.list, {{3, 1, 2, 5, 4}}}})[{}]
      table.insert(t, 2, 9) table.sort(t) table.remove(t, 1) table.move(t, 1, 3, 4)
      print(table.concat(rng(1):shuffle(t))))",
                                             which)));
  };
  EXPECT_EQ(observe_list("1"), observe_list("2"));
}

TEST(TableLibrary, AFailedStepUndoesWhatTheLibraryWrote) {
  const elc::Program program = fold_of_parts(
      "", "state.list, state.seen, state.votes = {3, 1, 2}, set.new(), counter.new()",
      "table.sort(state.list) table.insert(state.list, 1, 0) rng(1):shuffle(state.list) "
      "set.add(state.seen, 1) counter.add(state.votes, 'a') error('no')");
  Fold fold = *Fold::open(program, {}, {});
  const std::string before = *fold.state_json();
  const codec::Map event;
  EXPECT_TRUE(fold.step({.event = event}));
  EXPECT_EQ(*fold.state_json(), before);
}

TEST(TableLibrary, AddingCostsTheSameHoweverLargeASetOrCounterIs) {
  const auto observe_size = [](int size) {
    return observe(
        fold_of_parts("",
                      fmt::format("state.s, state.c = set.new(), counter.new() for i = 1, {} "
                                  "do set.add(state.s, i) counter.add(state.c, 'r' .. i) end",
                                  size),
                      "set.add(state.s, 0) counter.add(state.c, 'new')"));
  };
  EXPECT_EQ(observe_size(1), observe_size(2000));
}

TEST(TableLibrary, WhatTheModuleMadeIsFrozen) {
  constexpr std::string_view kChunk =
      "local list, members, generator, iterator = {2, 1}, set.new(), rng(1), dpairs({1})";
  for (const std::string_view work :
       {"table.sort(list)", "table.insert(list, 1, 0)", "table.remove(list)", "dsort(list)",
        "rng(1):shuffle(list)", "set.add(members, 1)", "generator:next()", "iterator()"}) {
    EXPECT_NE(observe(fold_of_parts(kChunk, "", work)).find("is frozen"), std::string::npos)
        << work;
  }
}

TEST(TableLibrary, TheSeedOfAStepFollowsFromItsEntry) {
  const elc::Program program =
      fold_of_parts("", "",
                    "state[#state + 1] = rng.seed() "
                    "assert(#state == 1 or (state[#state] == state[1]) == entry.admitted)");
  Fold fold = *Fold::open(program, {}, {});
  const codec::Map event;
  EXPECT_FALSE(fold.step({.event = event, .encoded = "a"}));
  EXPECT_FALSE(fold.step({.event = event, .admitted = false, .encoded = "b"}));
  EXPECT_FALSE(fold.step({.event = event, .admitted = true, .encoded = "a"}));
}

}  // namespace
}  // namespace arbiter::echolua
