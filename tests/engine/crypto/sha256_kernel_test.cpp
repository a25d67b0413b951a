#include "engine/crypto/sha256_kernel.h"

#include <random>
#include <vector>

#include <gtest/gtest.h>

namespace arbiter::crypto {
namespace {

TEST(Sha256Kernels, AgreeOnEveryLengthAndSplit) {
  const Sha256Kernel* fast = x86_sha256();
  if (fast == nullptr) GTEST_SKIP() << "this processor has no SHA extensions";
  std::mt19937 random(3);
  for (std::string bytes; bytes.size() < 300; bytes += static_cast<char>(random())) {
    const std::string_view all = bytes;
    const Hash expected = portable_sha256().hash({all});
    for (size_t cut = 0; cut <= all.size(); ++cut) {
      const size_t first_cut = random() % (cut + 1);
      ASSERT_EQ(fast->hash({all.substr(0, first_cut),
                            all.substr(first_cut, cut - first_cut),
                            {},
                            all.substr(cut)}),
                expected)
          << all.size() << " bytes, cut at " << first_cut << " and " << cut;
    }
  }
}

TEST(Sha256Kernels, AgreeOnAnyCountOfNodes) {
  const Sha256Kernel* fast = x86_sha256();
  if (fast == nullptr) GTEST_SKIP() << "this processor has no SHA extensions";
  std::vector<Hash> inputs;
  while (inputs.size() < 600) inputs.push_back(sha256(std::to_string(inputs.size())));
  const auto results_of = [&](const Sha256Kernel& kernel, size_t count) {
    std::vector<Hash> results(count);
    std::vector<NodeJob> jobs;
    for (size_t i = 0; i < count; ++i)
      jobs.push_back({&inputs[i], &inputs[i + count], &results[i]});
    kernel.hash_nodes(jobs);
    return results;
  };
  for (const size_t count : {0, 1, 2, 3, 299})
    EXPECT_EQ(results_of(*fast, count), results_of(portable_sha256(), count)) << count;
}

}  // namespace
}  // namespace arbiter::crypto
