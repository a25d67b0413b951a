// Gives each target its seeds and its past findings, with no fuzzer.

#include <algorithm>

#include <gtest/gtest.h>

#include "tests/fuzz/target.h"

namespace arbiter::fuzz {
namespace {

class Replay : public ::testing::TestWithParam<const char*> {};

TEST_P(Replay, PassesItsFindingsAndTakesItsSeeds) {
  const auto target = std::ranges::find(targets(), GetParam(), &Target::name);
  ASSERT_NE(target, targets().end());
  for (const std::string& finding : findings_of(*target)) target->run(finding);

  const Inputs seeds = target->seeds();
  const size_t taken = std::ranges::count_if(seeds, target->run);
  // Up to half are meant to be refused. If far more are, they no longer follow the format.
  EXPECT_GT(taken, seeds.size() / 3);
  EXPECT_FALSE(target->run("\xff"));
}

INSTANTIATE_TEST_SUITE_P(Fuzz, Replay, ::testing::Values(ARBITERD_FUZZ_TARGETS),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace arbiter::fuzz
