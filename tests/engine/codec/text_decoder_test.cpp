#include "engine/codec/text_decoder.h"

#include <gtest/gtest.h>

#include "engine/codec/text.h"

namespace arbiter::codec {
namespace {

std::string decoded_in_pieces(const std::string& bytes, size_t first, size_t step) {
  TextDecoder decoder;
  std::string text;
  for (size_t at = 0, size = first; at < bytes.size(); at += size, size = step) {
    const auto piece = decoder.decode(bytes.substr(at, size), at + size >= bytes.size());
    if (!piece) return piece.error().message;
    text += *piece;
  }
  return text;
}

template <typename Unit>
std::string wide_bytes(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
  }
  return bytes;
}

TEST(TextDecoder, GivesTheSameTextOrErrorWhereverAFileIsCut) {
  const std::u16string narrow = u"\uFEFFa\r\n€\r\r\n😀é\n\r";
  const std::u32string wide = U"\uFEFFa\r\n€\r\r\n😀é\n\r";
  const std::string text = "a\n€\n\n😀é\n\n";
  const std::string broken = decode_text_file("one\r\ntwö \xE2\x82 three").error().message;
  EXPECT_TRUE(broken.starts_with("line 2, column 5: byte 0xe2"));
  const std::vector<std::pair<std::string, std::string>> files = {
      {"\uFEFF\uFEFFa\r\n€\r\r\n😀é\n\r", text},
      {wide_bytes(narrow, false), text},
      {wide_bytes(narrow, true), text},
      {wide_bytes(wide, false), text},
      {wide_bytes(wide, true), text},
      {"one\r\ntwö \xE2\x82 three", broken},
      {wide_bytes<char16_t>(u"a\nb", false) + "\x3D\xD8",
       "line 2, column 2: broken UTF-16 character"}};
  for (const auto& [bytes, expected] : files) {
    for (size_t first = 4; first <= bytes.size(); ++first) {
      for (size_t step = 1; step <= 5; ++step)
        ASSERT_EQ(decoded_in_pieces(bytes, first, step), expected) << first << " " << step;
    }
  }
}

}  // namespace
}  // namespace arbiter::codec
