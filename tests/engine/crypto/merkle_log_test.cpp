#include "engine/crypto/merkle_log.h"

#include <random>

#include "engine/codec/json.h"
#include "tests/support/test_data.h"

namespace arbiter::crypto {
namespace {

using codec::Value;

std::optional<Hash> hash_of(const Value* hex) {
  return Hash::from_hex(*hex->text());
}

/// Nothing when a hash has the wrong size, which the types rule out.
std::optional<std::vector<Hash>> proof_of(const codec::Map& vector) {
  std::vector<Hash> proof;
  for (const Value& step : *vector.find("proof")->list()) {
    if (!hash_of(&step)) return std::nullopt;
    proof.push_back(*hash_of(&step));
  }
  return proof;
}

uint64_t number_of(const codec::Map& vector, std::string_view name) {
  return std::stoull(codec::to_json(*vector.find(name)));
}

TEST(MerkleLog, HasTheRootsOfRfc6962) {
  SKIP_WITHOUT_SHARED("vectors/rfc6962");
  const Value file =
      testing::json(testing::read_file(testing::shared_path("vectors/rfc6962/roots.json")));
  std::vector<Hash> leaves;
  for (const Value& root : *file.map()->find("root_by_size")->list()) {
    EXPECT_EQ(log_root(leaves), hash_of(&root));
    EXPECT_EQ(LogSegment({}, leaves).root(), hash_of(&root));
    const codec::List& data = *file.map()->find("leaves")->list();
    if (leaves.size() == data.size()) break;
    leaves.push_back(hash_leaf(*codec::from_hex(*data[leaves.size()].text())));
  }
  EXPECT_EQ(leaves.size(), 8U);
}

TEST(MerkleLog, PassesTheInclusionVectors) {
  SKIP_WITHOUT_SHARED("vectors/rfc6962");
  const auto cases =
      testing::read_json_lines(testing::shared_path("vectors/rfc6962/inclusion.jsonl"));
  ASSERT_EQ(cases.size(), 98U);
  for (const Value& one : cases) {
    const codec::Map& vector = *one.map();
    const auto leaf = hash_of(vector.find("leafHash"));
    const auto root = hash_of(vector.find("root"));
    const auto proof = proof_of(vector);
    const bool accepted = leaf && root && proof &&
                          verify_inclusion(number_of(vector, "leafIdx"),
                                           number_of(vector, "treeSize"), *leaf, *proof, *root);
    EXPECT_EQ(accepted, *vector.find("expect") == "accept") << *vector.find("name")->text();
  }
}

TEST(MerkleLog, PassesTheConsistencyVectors) {
  SKIP_WITHOUT_SHARED("vectors/rfc6962");
  const auto cases =
      testing::read_json_lines(testing::shared_path("vectors/rfc6962/consistency.jsonl"));
  ASSERT_EQ(cases.size(), 98U);
  for (const Value& one : cases) {
    const codec::Map& vector = *one.map();
    const std::string& name = *vector.find("name")->text();
    const auto old_root = hash_of(vector.find("root1"));
    const auto new_root = hash_of(vector.find("root2"));
    const auto proof = proof_of(vector);
    const bool accepted = old_root && new_root && proof &&
                          verify_consistency(number_of(vector, "size1"), number_of(vector, "size2"),
                                             *old_root, *new_root, *proof);
    // Deliberate: this case's roots have 12 bytes, and a root here always has 32.
    const bool excepted = name.ends_with("sizes-are-equal-one-and-proof-is-empty");
    EXPECT_EQ(accepted, *vector.find("expect") == "accept" && !excepted) << name;
  }
}

TEST(MerkleLog, SegmentsProveTheirLeavesAndExtendOlderRoots) {
  std::mt19937 random(1);
  std::vector<Hash> all;
  const SubtreeLookup lookup = [&](unsigned level, uint64_t index) {
    return log_root(std::span(all).subspan(index << level, size_t{1} << level));
  };
  LogFrontier frontier;
  while (all.size() < 400) {
    std::vector<Hash> leaves(random() % 20);
    for (Hash& leaf : leaves) all.push_back(leaf = hash_leaf(std::to_string(all.size())));
    const LogSegment segment(frontier, leaves);
    ASSERT_EQ(segment.root(), log_root(all));
    for (uint64_t index = frontier.size; index < all.size(); ++index) {
      ASSERT_TRUE(verify_inclusion(index, all.size(), all[index], segment.inclusion_proof(index),
                                   segment.root()));
    }
    if (frontier.size > 0) {
      ASSERT_TRUE(verify_consistency(frontier.size, all.size(), frontier.root(), segment.root(),
                                     consistency_proof(frontier.size, all.size(), lookup)));
    }
    frontier = segment.after();
  }
}

}  // namespace
}  // namespace arbiter::crypto
