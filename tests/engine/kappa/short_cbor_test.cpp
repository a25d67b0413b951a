#include "engine/kappa/short_cbor.h"

#include <random>

#include <gtest/gtest.h>

namespace arbiter::kappa {
namespace {

/// At a power of two or beside one, where an encoding changes its size.
int64_t edge_number(std::mt19937_64& random) {
  const uint64_t size = random() % 4 == 0 ? 24 : uint64_t{1} << random() % 64;
  const uint64_t near = size + random() % 3 - 1;
  return static_cast<int64_t>(random() % 2 == 0 ? near : ~near);
}

TEST(ShortCbor, WritesWhatTheGeneralWriterDoes) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 300; ++round) {
    CborBuffer quick;
    std::string general;
    for (int item = 0; item < 12; ++item) {
      const int64_t number = edge_number(random);
      std::string text(random() % (random() % 8 == 0 ? 700 : 30), ' ');
      for (char& byte : text) byte = static_cast<char>(random());
      quick.integer(number).text(text).array(text.size()).encoded(text);
      codec::CborWriter(general).integer(number).text(text).array(text.size()).encoded(text);
      ASSERT_EQ(quick.view(), general);
    }
  }
}

TEST(ShortCbor, TakesTheIntegersThatTheGeneralReaderDoes) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 20'000; ++round) {
    std::string bytes;
    codec::CborWriter(bytes).integer(edge_number(random));
    if (random() % 2 == 0) bytes[random() % bytes.size()] = static_cast<char>(random());
    if (random() % 4 == 0) bytes[random() % bytes.size()] = 0;
    if (random() % 4 == 0) bytes.resize(random() % 11);
    codec::CborReader general(bytes);
    const int64_t expected = general.integer();
    std::string_view rest = bytes;
    int64_t number = 0;
    ASSERT_EQ(take_integer(rest, number), general.ok()) << round;
    if (!general.ok()) continue;
    ASSERT_EQ(number, expected);
    ASSERT_EQ(rest.size(), general.remaining());
  }
}

}  // namespace
}  // namespace arbiter::kappa
