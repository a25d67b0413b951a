#include "engine/state/indexed_map.h"

#include <random>

#include <gtest/gtest.h>

namespace arbiter::state {
namespace {

struct CollidingHash {
  uint64_t operator()(std::string_view key) const { return key.size(); }
};

template <typename Hash>
void expect_the_behaviour_of_a_map() {
  std::mt19937 random(1);
  const auto any_key = [&] { return std::to_string(random() % 300); };
  IndexedMap<int, Hash> indexed;
  typename IndexedMap<int, Hash>::Ordered plain;
  for (int step = 0; step < 20'000; ++step) {
    const std::string key = any_key();
    if (const auto choice = random() % 2000; choice < 900) {
      const auto [entry, is_new] = indexed.find_or_add(key);
      entry->second = step;
      ASSERT_EQ(is_new, plain.insert_or_assign(key, step).second);
    } else if (choice < 1800) {
      indexed.erase(key);
      plain.erase(key);
    } else if (choice < 1990) {
      const std::string second = any_key();
      indexed.merge({{key, step}, {second, step}});
      plain[key] = plain[second] = step;
    } else if (choice < 1998) {
      indexed = IndexedMap<int, Hash>(indexed);
    } else {
      ASSERT_EQ(indexed.take(), plain);
      if (choice == 1998) plain.clear();
      indexed.merge(plain);
    }
    const std::string sought = any_key();
    const auto* found = indexed.find(sought);
    ASSERT_EQ(found ? found->second : -1, plain.contains(sought) ? plain[sought] : -1) << step;
  }
  EXPECT_EQ(indexed.ordered(), plain);
}

TEST(IndexedMap, AgreesWithAPlainMap) {
  expect_the_behaviour_of_a_map<KeyHash>();
}

TEST(IndexedMap, AgreesWhenKeysCollide) {
  expect_the_behaviour_of_a_map<CollidingHash>();
}

}  // namespace
}  // namespace arbiter::state
