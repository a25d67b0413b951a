#include <algorithm>
#include <map>
#include <random>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/engine/kotodama/model.h"
#include "tests/engine/kotodama/sandbox.h"

namespace arbiter::kotodama {
namespace {

std::string json_list(const std::vector<int64_t>& numbers) {
  return fmt::format("[{}]", fmt::join(numbers, ","));
}

/// Counts the programs that show each thing, so that the test cannot come to miss one.
void note_features(const std::vector<uint32_t>& code, std::map<std::string, int>& seen) {
  const auto note = [&](const char* feature, ivm::Opcode opcode, auto also) {
    seen[feature] += std::ranges::any_of(code, [&](uint32_t word) {
      return ivm::decode(word).opcode == opcode && also(ivm::decode(word));
    });
  };
  note("far jump", ivm::Opcode::kJalr, [](auto) { return true; });
  note("long jump", ivm::Opcode::kJmp, [](auto at) { return std::abs(at.offset()) > 128; });
  note("stack argument", ivm::Opcode::kLoad64, [](auto at) { return at.b == 31 && at.c == 0; });
  note("large frame", ivm::Opcode::kStore64, [](auto at) { return at.a == 4; });
}

TEST(KotodamaGenerated, ProgramsRunAsTheirTreesEvaluate) {
  constexpr uint32_t kPrograms = 160;
  // --gtest_shuffle, with --gtest_repeat, tries others.
  const uint32_t first = ::testing::GTEST_FLAG(shuffle)
                             ? kPrograms * ::testing::UnitTest::GetInstance()->random_seed()
                             : 0;
  std::map<std::string, int> seen;
  for (uint32_t seed = first; seed < first + kPrograms; ++seed) {
    const model::Program program = model::generate(seed);
    std::mt19937_64 random(seed);
    std::vector<int64_t> arguments{2};
    while (arguments.size() < program.back().parameters.size()) {
      const auto bits = static_cast<int64_t>(random());
      arguments.push_back(bits >> random() % 64);
    }
    const model::Evaluation expected = model::evaluate(program, arguments);
    if (expected.took_too_long) continue;
    const std::string source = model::source_of(program);
    SCOPED_TRACE(fmt::format("seed {}, arguments {}\n{}", seed, json_list(arguments), source));
    Sandbox sandbox(source);
    ASSERT_EQ(sandbox.report(), "");
    const auto lines =
        sandbox.transcript(fmt::format("f{}", program.size() - 1), json_list(arguments));
    ASSERT_EQ(lines[0].substr(0, lines[0].find(':')), expected.result);
    ASSERT_EQ(lines[4], "events " + json_list(expected.events));
    ASSERT_EQ(sandbox.transcript("dump")[4], "events " + json_list(expected.dump));
    ++seen[expected.result.starts_with("E_") ? "trap" : "result"];
    note_features(sandbox.container().code, seen);
  }
  EXPECT_GT(seen["result"], kPrograms / 2);
  EXPECT_GT(seen["trap"], 0);
  for (const auto& [feature, count] : seen) EXPECT_GT(count, 0) << feature;
}

}  // namespace
}  // namespace arbiter::kotodama
