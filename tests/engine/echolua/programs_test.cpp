// Runs the Lua files in programs/fold, programs/script and programs/both, which assert for
// themselves.

#include <algorithm>
#include <filesystem>
#include <vector>

#include "engine/echolua/numbers/pcg32.h"
#include "tests/engine/echolua/lua_runs.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua {
namespace {

namespace fs = std::filesystem;

/// A file with this line is too heavy to run with a collection at every chance.
constexpr std::string_view kHeavy = "-- heavy\n";

constexpr std::string_view kPrelude =
    "local function fails(words, f, ...) local ok, message = pcall(f, ...) "
    "assert(not ok, 'it did not fail') assert(string.find(message, words, 1, true), message) end ";

struct Case {
  fs::path path;
  Profile profile;
};

std::vector<Case> cases() {
  std::vector<Case> found;
  for (const auto& file :
       fs::recursive_directory_iterator(testing::project_path("tests/engine/echolua/programs"))) {
    if (file.path().extension() != ".lua") continue;
    const fs::path folder = file.path().parent_path().filename();
    if (folder != "script") found.push_back({file.path(), Profile::kFold});
    if (folder != "fold") found.push_back({file.path(), Profile::kScript});
  }
  return found;
}

std::string name_of(const ::testing::TestParamInfo<Case>& info) {
  const fs::path& path = info.param.path;
  return fmt::format("{}_{}_as_{}", path.parent_path().filename().string(), path.stem().string(),
                     info.param.profile == Profile::kFold ? "fold" : "script");
}

void PrintTo(const Case& shown, std::ostream* out) {
  *out << shown.path.filename().string();
}

class LuaFile : public ::testing::TestWithParam<Case> {};

TEST_P(LuaFile, PassesWithTheSameFuelWhateverTheSeedAndTheCollectorDo) {
  const std::string source = std::string(kPrelude) + testing::read_file(GetParam().path);
  const elc::Program program =
      compiled(source, GetParam().profile, GetParam().path.filename().string());
  const FinishedRun first = run_to_end(program);
  ASSERT_FALSE(first.failure) << render(*first.failure);

  const bool is_heavy = source.find(kHeavy) != std::string::npos;
  const FinishedRun second = run_to_end(program, {.hash_seed = 77, .collects_always = !is_heavy});
  ASSERT_FALSE(second.failure) << render(*second.failure);
  EXPECT_EQ(second.output, first.output);
  EXPECT_EQ(second.fuel_used, first.fuel_used);
}

void mutate(elc::Module& module, numbers::Pcg32& random) {
  const auto below = [&](size_t bound) { return random.bounded(static_cast<uint32_t>(bound)); };
  std::vector<elc::Instruction>& code = module.functions[below(module.functions.size())].code;
  elc::Instruction& changed = code[below(code.size())];
  const uint32_t way = below(4);
  if (way == 0) changed.op = static_cast<elc::Op>(below(elc::kOperations.size()));
  if (way == 1) changed = code[below(code.size())];
  if (way >= 2) changed.operands[below(3)] += static_cast<int32_t>(below(7)) - 3;
}

/// The compiler makes few of the programs that the verifier allows. --gtest_repeat tries more.
TEST_P(LuaFile, MutantsThatVerifyRunAlikeWhateverTheSeedAndTheCollectorDo) {
  // Failed checks must not end the run before it reaches the change.
  const std::string source =
      "local assert, fails = print, function(_, ...) print(pcall(...)) end " +
      testing::read_file(GetParam().path);
  elc::Module module = compiled(source, GetParam().profile).module();
  static numbers::Pcg32 random(5, 0);
  constexpr uint64_t kFuel = 20'000;
  int verified = 0;
  for (int tries = 0; tries < 1000 && verified < 12; ++tries) {
    elc::Module mutant = module;
    mutate(mutant, random);
    const Result<elc::Program> program = elc::Program::from_module(mutant);
    if (!program || mutant == module) continue;
    ++verified;
    const FinishedRun first = run_to_end(*program, {.fuel = kFuel});
    const FinishedRun second =
        run_to_end(*program, {.fuel = kFuel, .hash_seed = 77, .collects_always = true});
    ASSERT_EQ(second.output, first.output) << disassemble(*program);
    ASSERT_EQ(second.fuel_used, first.fuel_used) << disassemble(*program);
    if (!first.failure) module = std::move(mutant);
  }
  EXPECT_EQ(verified, 12);
}

INSTANTIATE_TEST_SUITE_P(EchoLua, LuaFile, ::testing::ValuesIn(cases()), name_of);

}  // namespace
}  // namespace arbiter::echolua
