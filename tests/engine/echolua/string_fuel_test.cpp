// What the base, string and utf8 libraries cost. A Lua file cannot see its own fuel.

#include "tests/engine/echolua/lua_runs.h"

namespace arbiter::echolua {
namespace {

/// `a` is 100,000 times that letter.
FinishedRun run_with(std::string_view code, uint64_t fuel) {
  const std::string source = fmt::format("local a = ('a'):rep(100000); {}", code);
  return run_to_end(compiled(source, Profile::kScript),
                    {.fuel = fuel, .max_memory_bytes = size_t{64} << 20});
}

uint64_t cost_of(std::string_view code) {
  const FinishedRun run = run_with(code, 100'000'000);
  EXPECT_FALSE(run.failure) << code;
  return run.fuel_used - run_with("", 100'000'000).fuel_used;
}

TEST(StringFuel, EndlessWorkRunsOutOfFuelBeforeMemoryEvenUnderPcall) {
  for (const std::string_view call : {
           "string.rep, 'x', 1e9",
           "string.pack, 'c1000000000', ''",
           "string.find, a, '.-.-.-b'",
           "string.find, a, 'a*b'",
           "string.find, a, '(a*)%1b'",
           "string.find, a, '%bab'",
           "string.find, a, a:sub(50000) .. 'b', 1, true",
           "string.match, a:sub(-40), ('a?'):rep(40) .. 'b'",
           "a:gmatch('.*.*b')",
           "string.gsub, a, '', a",
           "string.gsub, a, '.+', ('%0'):rep(10000)",
           "string.gsub, a, '', ('%0'):rep(10000)",
           "string.gsub, a, '.', function() return a end",
           "load, function() return ' ' end",
           "load, (';'):rep(1000000)",
       }) {
    const FinishedRun run = run_with(fmt::format("pcall({})", call), 1'000'000);
    ASSERT_TRUE(run.failure) << call;
    EXPECT_EQ(run.failure->cause, vm::Failure::Cause::kFuel) << call;
  }
}

TEST(StringFuel, EveryPassOverAStringIsPaidForEvenIfItEndsInAnError) {
  for (const std::string_view code : {"a:sub(2)",
                                      "a:upper()",
                                      "a:reverse()",
                                      "a:byte(1, -1)",
                                      "a:find('b')",
                                      "a:find('%d')",
                                      "('b'):find(a)",
                                      "('b'):match(a)",
                                      "a:gsub('^a', '')",
                                      "a:format()",
                                      "('%q'):format(a)",
                                      "('%.1s'):format(a)",
                                      "pcall(string.format, '%s%d', a)",
                                      "pcall(string.packsize, a)",
                                      "pcall(string.unpack, 'z', a)",
                                      "pcall(string.pack, 'zi', a)",
                                      "tonumber(a, 16)",
                                      "pcall(function() return a + 1 end)",
                                      "print(a)",
                                      "utf8.len(a)",
                                      "utf8.offset(a, 100000)",
                                      "utf8.codepoint(a, 1, -1)"}) {
    EXPECT_GE(cost_of(code), 100'000 / 16 - 1) << code;
  }
}

TEST(StringFuel, WhatIsNotReadIsFree) {
  for (const std::string_view code :
       {"a:len()", "a:sub(5, 9)", "a:byte(-1)", "a:find('a')", "a:match('^b')", "a:gmatch('a')()",
        "a:gsub('^b', a)", "a:rep(0)", "(''):rep(math.maxinteger)", "utf8.offset(a, -1)"}) {
    EXPECT_LT(cost_of(code), 100) << code;
  }
}

// These amounts are part of ELC's version.
TEST(StringFuel, SearchesCostWhatTheRulesSay) {
  const uint64_t plain = cost_of("a:find('b', -1, true)");
  EXPECT_EQ(cost_of("a:find('b', -1600, true)") - plain, 1600 / 16);
  EXPECT_EQ(cost_of("a:find('ab', -101, true)") - plain, 100 * 3);
  EXPECT_EQ(cost_of("a:find('%d', -400)") - cost_of("a:find('%d', -1)"), 400 / 4);
  // Each further byte is run over, given back, and tried as a `b`.
  EXPECT_EQ(cost_of("a:find('^a*b', -401)") - cost_of("a:find('^a*b', -1)"), 400 / 4 + 2 * 400);
}

}  // namespace
}  // namespace arbiter::echolua
