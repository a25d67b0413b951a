#include "engine/echolua/script.h"

#include <random>

#include <gmock/gmock.h>

#include "engine/codec/json.h"
#include "tests/engine/echolua/lua_runs.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua {
namespace {

using ::testing::HasSubstr;
using Cause = vm::Failure::Cause;

uint64_t fuel_of(std::string_view source) {
  const FinishedRun run = run_to_end(compiled(source));
  EXPECT_FALSE(run.failure) << render(*run.failure);
  return run.fuel_used;
}

// Each is the cost of one more turn of a loop, worked out from the tables of costs.
TEST(Fuel, IsTheSumOfTheCostsOfWhatRan) {
  const std::pair<std::string_view, uint64_t> cases[] = {
      {"", 1},
      {"n = n + i", 1 + 1},
      {"if i < 0 then n = 1 end", 1 + 1},
      {"t[i] = i", 1 + 2 + 2},
      {"t.x = i", 1 + 2},
      {"local u = { x = i, y = i }", 1 + (4 + 2) + 2 * (2 + 2)},
      {"f(i)", 1 + 2 + 2 + 1 + 1},
      {"n = object.inherited", 1 + 2 + 2},
      {"local s = 'a' .. i", 1 + 2 + (1 + 2) + 4 + 4},
  };
  for (const auto& [body, cost] : cases) {
    const auto loop = [turn = body](int turns) {
      return fmt::format(
          "local n, t, f = 0, {{}}, function(x) return x end "
          "local object = setmetatable({{}}, {{ __index = {{ inherited = 1 }} }}) "
          "for i = 1, {} do {} end",
          turns, turn);
    };
    EXPECT_EQ(fuel_of(loop(11)) - fuel_of(loop(10)), cost) << body;
  }
}

TEST(Fuel, TheInterpretersShortcutsCostWhatTheLongWayDoes) {
  const auto cost = [](std::string_view table, std::string_view work) {
    const std::string setup = fmt::format("local t = {} ", table);
    return fuel_of(setup + std::string(work)) - fuel_of(setup);
  };
  // An empty metatable sends each of these down the slow path.
  for (const std::string_view work :
       {"for i = 1, 50 do t[i] = i end", "t.a = 1 t.b = t.c t.a = 2", "t[1] = #t"}) {
    EXPECT_EQ(cost("{}", work), cost("setmetatable({}, {})", work)) << work;
  }
  // A third variable makes `ipairs` call its iterator.
  const auto per_item = [&](std::string_view work) {
    return cost("{1, 2, 3}", work) - cost("{1, 2}", work);
  };
  EXPECT_EQ(per_item("for i, v in ipairs(t) do end"), per_item("for i, v, w in ipairs(t) do end"));
}

TEST(Fuel, ARunNeedsExactlyWhatItUses) {
  const elc::Program program =
      compiled("local t = {} for i = 1, 9 do t[i] = pcall(tostring, i) end");
  const uint64_t needed = run_to_end(program).fuel_used;
  EXPECT_FALSE(run_to_end(program, {.fuel = needed}).failure);
  for (uint64_t fuel = 0; fuel < needed; ++fuel) {
    ASSERT_EQ(run_to_end(program, {.fuel = fuel}).failure.value().cause, Cause::kFuel) << fuel;
  }
}

TEST(Fuel, BoundsMemoryAndCannotBeCaught) {
  constexpr uint64_t kFuel = 200'000;
  for (const std::string_view source : {
           "local t = {} while true do t[#t + 1] = {} end",
           "local t = {} for i = 1, math.maxinteger do t[-i] = i end",
           "local s = 'x' while true do s = s .. s end",
           "local function f(...) return 1 + f(1, ...) end f()",
           "local function f() pcall(f) f() end f()",
           "local f while true do local g = f f = function() return g end end",
           "local t = {} while true do t[#t + 1] = coroutine.create(print) end",
           "local t = {} while true do t[#t + 1] = load('return 1') end",
           "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
           "while true do xpcall(error, function() while true do end end) end",
           "table.sort({1, 2}, function() while true do pcall(error) end end)",
           "::again:: goto again",
       }) {
    const FinishedRun run = run_to_end(compiled(source, Profile::kScript),
                                       {.fuel = kFuel, .max_memory_bytes = 128 * kFuel});
    ASSERT_TRUE(run.failure) << source;
    EXPECT_EQ(run.failure->cause, Cause::kFuel) << source;
  }
}

TEST(Script, GarbageIsCollectedCyclesAndCoroutinesToo) {
  const FinishedRun run = run_to_end(compiled(R"(
      for i = 1, 30000 do
        local t = { name = "table " .. i, [i] = ("x"):rep(300) .. i }
        t.self = function() return t end
        coroutine.wrap(function() coroutine.yield(t) end)()
        if i % 10 == 0 then load("return " .. i)() end
      end)",
                                              Profile::kScript),
                                     {.max_memory_bytes = 1 << 20});
  EXPECT_FALSE(run.failure) << render(*run.failure);
}

TEST(Script, AnErrorHasATracebackAndNoPositionInItsMessage) {
  const FinishedRun run = run_to_end(compiled(R"(local function inner(t)
      return t.a.b
    end
    coroutine.wrap(function()
      table.sort({ {}, {} }, inner)
    end)())",
                                              Profile::kScript));
  EXPECT_EQ(render(run.failure.value()), R"(attempt to index a nil value (field 'a')
stack traceback:
  test.lua:2: in function 'inner'
  in function 'table.sort'
  test.lua:5: in the function at line 4
  in function 'coroutine.wrap'
  test.lua:6: in main chunk)");

  const vm::Failure deep = run_to_end(compiled("local function f() f() end f()")).failure.value();
  EXPECT_EQ(deep.message, "stack overflow (limit is 200000)");
  EXPECT_THAT(deep.traceback, HasSubstr("... (199980 more calls)"));
}

TEST(Script, ACallOfSysStopsItFromAnyDepth) {
  const elc::Program program = compiled(R"(
      local lazy = setmetatable({}, { __index = function(_, key) return sys.query(key) end })
      local ok, cause = coroutine.wrap(function() return pcall(sys.admit, { tool = lazy.tool }) end)()
      return ok, cause, sys.now() + 1)",
                                        Profile::kScript);
  Script script(program, {.collects_always = true});
  const auto question = [](const Script::Event& event) {
    return codec::to_json(std::get<HostCall>(event).argument);
  };
  EXPECT_EQ(question(script.start()), R"("tool")");
  EXPECT_EQ(question(script.reply(codec::Value("search"))), R"({"tool":"search"})");
  EXPECT_EQ(std::get<HostCall>(script.reply(invalid("refused"))).kind, HostCall::Kind::kNow);
  EXPECT_THAT(std::get<ScriptEnd>(script.reply(codec::Value(41))).results,
              ::testing::ElementsAre("false", "sys.admit: refused", "42"));
}

TEST(Script, ChangedElcThatStillVerifiesRunsSafelyAndTheSameEachTime) {
  std::mt19937_64 random(9);
  const elc::Module original = compiled(R"(
      local seen, count = {}, 0
      local function note(...) count = count + select("#", ...) return ... end
      local box = setmetatable({}, { __close = note, __concat = note, __lt = note, __call = note, __index = note })
      local function walk(list, ...)
        local guard <close> = box
        for i, item in ipairs(list) do seen[item .. i] = { note(i, ...) } end
        return box(box < box, box.x, 1 .. box, ...)
      end
      for i = 3, 1, -1 do print(#{ walk({ "a", "b" }, i / 2, -i, nil) }, count, ("x"):rep(i)) end
      return note(pcall(walk, count)))")
                                   .module();
  int runs = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    elc::Module module = original;
    for (uint64_t edits = 1 + random() % 3; edits > 0; --edits) {
      std::vector<elc::Instruction>& code =
          module.functions[random() % module.functions.size()].code;
      elc::Instruction& instruction = code[random() % code.size()];
      const uint64_t part = random() % 5;
      if (part < 3) instruction.operands[part] += static_cast<int32_t>(random() % 7) - 3;
      if (part == 3) instruction.op = static_cast<elc::Op>(random() % elc::kOperations.size());
      if (part == 4) instruction = code[random() % code.size()];
    }
    const auto program = elc::Program::from_module(std::move(module));
    if (!program) continue;
    const FinishedRun first = run_to_end(*program, {.fuel = 5000});
    const FinishedRun second = run_to_end(
        *program, {.fuel = 5000, .hash_seed = random(), .collects_always = ++runs % 4 == 0});
    ASSERT_EQ(first.output, second.output) << disassemble(*program);
    ASSERT_EQ(first.fuel_used, second.fuel_used) << disassemble(*program);
  }
  EXPECT_GT(runs, 1000);
}

}  // namespace
}  // namespace arbiter::echolua
