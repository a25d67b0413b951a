#include "engine/codec/short_bytes.h"

#include <gtest/gtest.h>

#include "engine/codec/value.h"

namespace arbiter::codec {
namespace {

TEST(ShortBytes, EveryByteCountsAtEverySize) {
  for (std::string text; text.size() < 80; text += static_cast<char>(200 + text.size() * 7)) {
    std::string copy(text.size() + 2, '#');
    copy_bytes(&copy[1], text);
    ASSERT_EQ(copy, '#' + text + '#');
    const std::string_view same = std::string_view(copy).substr(1, text.size());
    ASSERT_TRUE(same_bytes(text, same));
    ASSERT_EQ(hash_bytes(text), hash_bytes(same));
    ASSERT_FALSE(same_bytes(text, text + '\0'));
    for (size_t at = 0; at < text.size(); ++at) {
      std::string other = text;
      other[at] ^= 1;
      ASSERT_FALSE(same_bytes(text, other)) << at << " of " << text.size();
      ASSERT_NE(hash_bytes(text), hash_bytes(other)) << at << " of " << text.size();
    }
  }
}

TEST(ShortBytes, AMapFindsItsFieldsHoweverManyAndLong) {
  const auto name = [](size_t field) { return std::string(field * 7 % 45, 'a') + "b"; };
  Map map;
  for (size_t count = 0; count < 40; map.set(name(count), count), ++count) {
    for (size_t field = 0; field < 40; ++field) {
      const Value* found = map.find(name(field));
      ASSERT_EQ(found != nullptr ? *found : Value(), field < count ? Value(field) : Value());
      ASSERT_EQ(map.find(name(field) + "c"), nullptr);
    }
  }
}

}  // namespace
}  // namespace arbiter::codec
