#include "engine/crypto/blake3.h"

#include "tests/support/test_data.h"

namespace arbiter::crypto {
namespace {

TEST(Blake3, HashesNothing) {
  EXPECT_EQ(blake3({}).hex(), "af1349b9f5f9a1a6a0404dea36dcc9499bcb25c9adc112b7cc9a93cae41f3262");
}

TEST(Blake3, PassesTheOfficialVectors) {
  SKIP_WITHOUT_SHARED("vectors/blake3");
  const codec::Value file =
      testing::json(testing::read_file(testing::shared_path("vectors/blake3/test_vectors.json")));
  const codec::List& cases = *file.map()->find("cases")->list();
  ASSERT_EQ(cases.size(), 35U);
  for (const codec::Value& vector : cases) {
    std::string input(*vector.map()->find("input_len")->integer(), '\0');
    for (size_t i = 0; i < input.size(); ++i) input[i] = static_cast<char>(i % 251);
    EXPECT_EQ(blake3(input).hex(), vector.map()->find("hash")->text()->substr(0, 64))
        << input.size() << " bytes";
  }
}

}  // namespace
}  // namespace arbiter::crypto
