#include "engine/codec/text.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <utf8proc.h>

#include "engine/codec/short_bytes.h"
#include "engine/codec/text_decoder.h"

namespace arbiter::codec {
namespace {

bool is_ascii(char byte) {
  return static_cast<uint8_t>(byte) < 0x80;
}

/// Reads a word at a time, as nearly all text is.
bool is_all_ascii(std::string_view text) {
  const size_t size = text.size();
  if (size < sizeof(uint32_t)) return std::all_of(text.begin(), text.end(), is_ascii);
  uint64_t seen = load_word<uint32_t>(text.data()) | load_word<uint32_t>(&text[size - 4]);
  if (size >= sizeof(uint64_t)) seen |= load_word<uint64_t>(&text[size - 8]);
  for (size_t at = 0; at + 8 < size; at += 8) seen |= load_word<uint64_t>(&text[at]);
  return (seen & 0x8080808080808080) == 0;
}

int combining_class(int32_t code_point) {
  return utf8proc_get_property(code_point)->combining_class;
}

/// utf8proc orders combining marks in quadratic time, which a long run of them would exploit.
std::vector<int32_t> decompose(std::string_view text) {
  std::vector<int32_t> code_points;
  while (!text.empty()) {
    int32_t code_point = 0;
    const ptrdiff_t size = utf8proc_iterate(reinterpret_cast<const uint8_t*>(text.data()),
                                            static_cast<ptrdiff_t>(text.size()), &code_point);
    ARBITER_INVARIANT(size > 0);
    text.remove_prefix(size);
    std::array<int32_t, 8> parts{};
    const ptrdiff_t count =
        utf8proc_decompose_char(code_point, parts.data(), parts.size(), UTF8PROC_COMPOSE, nullptr);
    ARBITER_INVARIANT(count > 0 && count <= std::ssize(parts));
    code_points.insert(code_points.end(), parts.begin(), parts.begin() + count);
  }
  const auto is_mark = [](int32_t code_point) { return combining_class(code_point) != 0; };
  for (auto run_end = code_points.begin(); run_end != code_points.end();) {
    const auto run = std::find_if(run_end, code_points.end(), is_mark);
    run_end = std::find_if_not(run, code_points.end(), is_mark);
    std::stable_sort(run, run_end,
                     [](int32_t a, int32_t b) { return combining_class(a) < combining_class(b); });
  }
  return code_points;
}

}  // namespace

Status check_unicode_version() {
  if (utf8proc_unicode_version() == kUnicodeVersion) return {};
  return invalid("this engine normalises text by Unicode {}, but its utf8proc has Unicode {}",
                 kUnicodeVersion, utf8proc_unicode_version());
}

std::optional<size_t> find_invalid_utf8(std::string_view bytes) {
  if (is_all_ascii(bytes)) return std::nullopt;
  for (size_t offset = 0; offset < bytes.size();) {
    ptrdiff_t size = 1;
    if (!is_ascii(bytes[offset])) {
      int32_t code_point = 0;
      size = utf8proc_iterate(reinterpret_cast<const uint8_t*>(bytes.data() + offset),
                              static_cast<ptrdiff_t>(bytes.size() - offset), &code_point);
      if (size < 0) return offset;
    }
    offset += size;
  }
  return std::nullopt;
}

bool is_nfc(std::string_view text) {
  return is_all_ascii(text) || to_nfc(text) == text;
}

std::string to_nfc(std::string_view text) {
  if (is_all_ascii(text)) return std::string(text);
  std::vector<int32_t> code_points = decompose(text);
  code_points.resize(
      utf8proc_normalize_utf32(code_points.data(), std::ssize(code_points),
                               static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE)));
  std::string result;
  for (const int32_t code_point : code_points) append_utf8(result, code_point);
  return result;
}

Result<std::string> decode_text_file(std::string bytes) {
  return TextDecoder().decode(std::move(bytes), true);
}

}  // namespace arbiter::codec
