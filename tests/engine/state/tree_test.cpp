#include "engine/state/tree.h"

#include <random>

#include "engine/state/ics23.h"
#include "engine/state/memory_state.h"
#include "engine/state/tree_node.h"
#include "tests/support/test_data.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

struct MemoryPages final : PageSource {
  std::optional<std::string> load_page(std::string_view id) const override { return pages.get(id); }
  MemoryState pages;
};

/// The root straight from the definition.
Hash plain_root(const std::vector<Item>& items, unsigned depth = 0) {
  if (items.empty()) return {};
  if (items.size() == 1) {
    return crypto::hash_leaf(std::string(crypto::sha256(items[0].first).view()) +
                             std::string(crypto::sha256(items[0].second).view()));
  }
  std::array<std::vector<Item>, 2> sides;
  for (const Item& item : items) {
    sides.at(crypto::sha256(item.first).bytes.at(depth / 8) >> (7 - depth % 8) & 1).push_back(item);
  }
  return crypto::hash_node(plain_root(sides[0], depth + 1), plain_root(sides[1], depth + 1));
}

void follow_the_definition(const std::vector<std::string>& keys) {
  std::mt19937 random(7);
  MemoryState values;
  MemoryPages source;
  auto tree = std::make_unique<Tree>(source);
  for (int round = 0; round < 80; ++round) {
    Diff diff{{"anchor", "1"}};
    for (size_t i = 0; i < keys.size() / 12 + 1; ++i) {
      const bool erase = random() % 100 < (round < 30 ? 10U : 97U);
      diff[keys[random() % keys.size()]] =
          erase ? std::nullopt : std::optional(std::to_string(random() % 3));
    }
    values.apply(diff);
    tree->apply(diff);
    ASSERT_EQ(tree->root(), plain_root({values.items().begin(), values.items().end()}));
    for (int i = 0; i < 10; ++i) {
      const std::string& key = keys[random() % keys.size()];
      const auto proved = verify_key_proof(tree->root(), key, tree->prove(key, values));
      ASSERT_OK(proved);
      ASSERT_EQ(*proved, values.get(key));
    }
    if (round % 3 == 0) source.pages.apply(tree->take_changed_pages());
    if (round % 9 == 0) tree = std::make_unique<Tree>(source);
    tree->trim(4000);
  }
  source.pages.apply(tree->take_changed_pages());
  const MemoryPages empty;
  Tree rebuilt(empty);
  rebuilt.apply({values.items().begin(), values.items().end()});
  EXPECT_EQ(rebuilt.take_changed_pages(),
            Diff(source.pages.items().begin(), source.pages.items().end()));
}

TEST(Tree, FollowsTheDefinitionThroughGrowthShrinkingAndReloads) {
  std::vector<std::string> keys;
  while (keys.size() < 700) keys.push_back(std::to_string(keys.size()));
  follow_the_definition(keys);
}

TEST(Tree, TellsApartKeysWhosePathsShareTheirLeads) {
  std::map<uint32_t, std::string> seen;
  std::vector<std::string> keys;
  for (int i = 0; keys.size() < 24; ++i) {
    const std::string key = std::to_string(i);
    const auto [other, is_new] = seen.emplace(lead_of(crypto::sha256(key)), key);
    if (!is_new) keys.insert(keys.end(), {other->second, key});
  }
  follow_the_definition(keys);
}

TEST(Tree, IsTheSameWhenChangedByHalves) {
  std::mt19937 random(5);
  MemoryPages source;
  Tree whole(source);
  Tree halved(source);
  int halvings = 0;
  const RunBoth backwards = [&](const auto& first, const auto& second) {
    ++halvings;
    second();
    first();
  };
  for (const unsigned erased_percent : {0, 10, 50, 90, 100, 0, 0}) {
    Diff diff;
    for (int key = 0; key < 2000; ++key) {
      if (erased_percent < 100 && random() % 2 == 0) continue;
      diff[std::to_string(key)] =
          random() % 100 < erased_percent ? std::nullopt : std::optional(std::to_string(random()));
    }
    whole.apply(diff);
    halved.apply(diff, backwards);
    ASSERT_EQ(halved.root(), whole.root());
    const Diff pages = whole.take_changed_pages();
    ASSERT_EQ(halved.take_changed_pages(), pages);
    source.pages.apply(pages);
    halved.trim(4000);
  }
  EXPECT_EQ(halvings, 5);
}

TEST(Tree, NoticesADamagedPage) {
  MemoryPages source;
  Tree tree(source);
  tree.apply({{"a", "1"}, {"b", "2"}});
  Diff pages = tree.take_changed_pages();
  pages.begin()->second->at(5) ^= 1;
  source.pages.apply(pages);
  EXPECT_THROW(Tree(source).root(), CorruptTree);
}

TEST(Ics23, NoBitOfAProofCanChange) {
  MemoryState values;
  values.apply({{"a", "1"}, {"b", "2"}, {"c", "3"}, {"d", "4"}, {"e", "5"}});
  const MemoryPages source;
  Tree tree(source);
  tree.apply({values.items().begin(), values.items().end()});
  for (const char* key : {"a", "absent"}) {
    const std::string proof = tree.prove(key, values);
    for (size_t bit = 0; bit < proof.size() * 8; ++bit) {
      std::string changed = proof;
      changed[bit / 8] ^= static_cast<char>(1 << bit % 8);
      ASSERT_FALSE(verify_key_proof(tree.root(), key, changed)) << key << " " << bit;
    }
  }
}

// TestEmptyBranchData.json is left out on purpose: its cases carry other specs than SmtSpec.
TEST(Ics23, PassesTheSmtVectors) {
  SKIP_WITHOUT_SHARED("vectors/ics23-smt");
  for (const char* name : {"exist_left", "exist_middle", "exist_right", "nonexist_left",
                           "nonexist_middle", "nonexist_right"}) {
    const codec::Value vector = testing::json(
        testing::read_file(testing::shared_path(fmt::format("vectors/ics23-smt/{}.json", name))));
    const auto field = [&](const char* key) {
      return *codec::from_hex(*vector.map()->find(key)->text());
    };
    const Hash root = *Hash::from_bytes(field("root"));
    const auto proved = verify_key_proof(root, field("key"), field("proof"));
    ASSERT_OK(proved);
    EXPECT_EQ(proved->value_or(""), field("value")) << name;
    EXPECT_FALSE(verify_key_proof(root, field("key") + "x", field("proof"))) << name;
  }
}

}  // namespace
}  // namespace arbiter::state
