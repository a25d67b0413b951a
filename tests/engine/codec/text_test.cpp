#include "engine/codec/text.h"

#include <gmock/gmock.h>

#include "engine/codec/bytes.h"
#include "tests/support/test_data.h"

namespace arbiter::codec {
namespace {

TEST(Text, TheUnicodeVersionIsThePinnedOne) {
  ASSERT_OK(check_unicode_version());
}

TEST(Text, FilesReadTheSameHoweverTheyWereSaved) {
  for (const char* hex :
       {"61c3a90a62", "efbbbf61c3a90d0a62", "61c3a90d62", "fffe6100e9000d000a006200",
        "feff006100e9000a0062", "6100e9000a006200", "fffe000061000000e90000000a00000062000000"}) {
    const auto text = decode_text_file(*from_hex(hex));
    ASSERT_OK(text);
    EXPECT_EQ(*text, "aé\nb") << hex;
  }
}

TEST(Text, AStrayByteIsFoundWhereverItLies) {
  for (size_t size = 1; size < 40; ++size) {
    for (size_t at = 0; at < size; ++at) {
      std::string text(size, 'a');
      ASSERT_EQ(find_invalid_utf8(text), std::nullopt);
      text[at] = '\x80';
      ASSERT_EQ(find_invalid_utf8(text), at) << size;
    }
  }
}

TEST(Text, ALegacyCodePageIsRefusedWithItsPlace) {
  const auto text = decode_text_file("one\ncaf\xe9\n");
  ASSERT_FALSE(text);
  EXPECT_THAT(text.error().message, ::testing::HasSubstr("line 2"));
}

TEST(Bytes, HaveOneSpelling) {
  EXPECT_EQ(to_base64("ab"), "YWI=");
  EXPECT_EQ(from_base64("YWI="), "ab");
  for (const char* text : {"YWJ=", "YWI", "YW I=", "YWI=\n"}) EXPECT_FALSE(from_base64(text));
  EXPECT_FALSE(from_hex("AB"));
  EXPECT_FALSE(from_hex("a"));
}

}  // namespace
}  // namespace arbiter::codec
