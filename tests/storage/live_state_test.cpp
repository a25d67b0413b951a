#include "storage/live_state.h"

#include <random>

#include <gtest/gtest.h>

#include "engine/state/memory_state.h"

namespace arbiter::storage {
namespace {

state::Diff diff_of(const ChangeJournal& journal) {
  state::Diff diff;
  for (const auto& [key, value] : journal.rows()) {
    EXPECT_TRUE(diff.empty() || diff.rbegin()->first < key);
    diff[std::string(key)] = value.empty() ? std::nullopt : std::optional<std::string>(value);
  }
  return diff;
}

TEST(LiveState, ReadsAsAPlainStateAtEveryStepOfSaving) {
  std::mt19937 random(11);
  const auto any_key = [&] { return "kkrtn"[random() % 5] + std::to_string(random() % 300); };
  state::MemoryState saved;
  state::MemoryState plain;
  LiveState live(saved, 20'000);
  const ChangeJournal* saving = nullptr;
  for (int step = 0; step < 300; ++step) {
    state::Diff diff;
    for (int i = 0; i < 40; ++i) {
      diff[any_key()] = random() % 4 == 0
                            ? std::nullopt
                            : std::optional(std::string(random() % 30, 'v') + std::to_string(i));
    }
    plain.apply(diff);
    live.apply(diff);
    if (step % 10 == 2) saving = &live.begin_saving();
    if (step % 10 == 5) saved.apply(diff_of(*saving));
    if (step % 10 == 8) live.end_saving();

    for (int i = 0; i < 100; ++i) {
      const std::string key = any_key();
      ASSERT_EQ(live.get(key), plain.get(key)) << key << " at step " << step;
    }
    const std::string from = any_key();
    for (const std::string& to : {any_key(), from + "9", std::string("u")})
      ASSERT_EQ(live.scan(from, to, 20), plain.scan(from, to, 20)) << from << " to " << to;
  }
}

TEST(ValueCache, KeepsToItsBudgetButNeverDropsWhatIsUnreleased) {
  constexpr size_t kKeys = 20'000;
  constexpr size_t kBudgetBytes = 200'000;
  const std::string value(100, 'v');
  ValueCache cache(kBudgetBytes);
  const auto fill = [&](char prefix, uint32_t generation) {
    for (size_t i = 0; i < kKeys; ++i) cache.put(prefix + std::to_string(i), value, generation);
  };
  const auto held = [&](char prefix) {
    size_t count = 0;
    for (size_t i = 0; i < kKeys; ++i) count += cache.find(prefix + std::to_string(i)) ? 1 : 0;
    return count;
  };
  fill('a', 1);
  fill('b', 0);
  EXPECT_EQ(held('a'), kKeys);
  cache.release(1);
  fill('c', 0);
  fill('d', 0);
  EXPECT_LT((held('a') + held('b') + held('c') + held('d')) * value.size(), kBudgetBytes);
  EXPECT_GT(held('d'), 0);
}

}  // namespace
}  // namespace arbiter::storage
