#include "engine/contracts/key_set.h"

#include <random>
#include <set>

#include <gtest/gtest.h>

#include "engine/state/memory_state.h"

namespace arbiter::contracts {
namespace {

TEST(KeySet, AgreesWithASetAndLeavesNothingBehind) {
  const state::MemoryState nothing;
  state::Overlay state(nothing);
  Store store(state);
  const KeySet keys("p");
  std::set<std::string> model;
  std::mt19937 random(5);
  const auto any_key = [&] { return std::to_string(random() % 3000); };

  // It grows to three levels, and then shrinks.
  for (int step = 0; step < 12'000; ++step) {
    const std::string key = any_key();
    if (random() % 10 < (step < 5000 ? 8 : 1)) {
      ASSERT_EQ(keys.insert(key, store), model.insert(key).second);
    } else {
      ASSERT_EQ(keys.erase(key, store), model.erase(key) == 1);
    }
    if (step % 500 != 0) continue;
    const std::string after = any_key();
    std::vector<std::string> walked;
    const auto collect = [&](const std::string& one) {
      walked.push_back(one);
      return true;
    };
    keys.walk(state, collect, after);
    ASSERT_EQ(walked, std::vector(model.upper_bound(after), model.end()));
    ASSERT_EQ(keys.size(state), model.size());
  }
  for (const std::string& key : model) {
    ASSERT_EQ(keys.first(state), key);
    keys.erase(key, store);
  }
  EXPECT_TRUE(state.scan("p", "q", 1).empty());
}

}  // namespace
}  // namespace arbiter::contracts
