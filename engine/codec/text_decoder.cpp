#include "engine/codec/text_decoder.h"

#include <algorithm>
#include <array>
#include <optional>

#include <utf8proc.h>

#include "engine/codec/text.h"

namespace arbiter::codec {
namespace {

using namespace std::string_view_literals;

struct WideEncoding {
  std::string_view mark;
  size_t unit_bytes;
  bool big_endian;
};

// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
constexpr std::array<WideEncoding, 4> kWideEncodings = {{{"\xFF\xFE\0\0"sv, 4, false},
                                                         {"\0\0\xFE\xFF"sv, 4, true},
                                                         {"\xFF\xFE"sv, 2, false},
                                                         {"\xFE\xFF"sv, 2, true}}};
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

std::optional<WideEncoding> detect_wide_encoding(std::string_view bytes) {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark, UTF-16 shows in the zero half of its first two characters.
  if (bytes.size() >= 4 && (bytes[0] == 0) == (bytes[2] == 0) &&
      (bytes[1] == 0) == (bytes[3] == 0) && (bytes[0] == 0) != (bytes[1] == 0)) {
    return WideEncoding{"", 2, bytes[0] == 0};
  }
  return std::nullopt;
}

void unify_line_ends(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

bool is_high_surrogate(uint32_t unit) {
  return unit >> 10 == 0xD800 >> 10;
}

}  // namespace

void append_utf8(std::string& text, int32_t code_point) {
  std::array<uint8_t, 4> buffer{};
  text.append(reinterpret_cast<const char*>(buffer.data()),
              utf8proc_encode_char(code_point, buffer.data()));
}

diagnostics::Position position_after(diagnostics::Position start, std::string_view text) {
  if (const size_t last_end = text.rfind('\n'); last_end != std::string_view::npos) {
    start = {start.line + static_cast<uint32_t>(std::count(text.begin(), text.end(), '\n')), 1};
    text.remove_prefix(last_end + 1);
  }
  start.column += diagnostics::position_of(text, text.size()).column - 1;
  return start;
}

Result<std::string> TextDecoder::decode(std::string bytes, bool is_last) {
  if (unit_bytes_ == 0) detect_encoding(bytes);
  bytes.insert(0, held_);
  const size_t whole = is_last ? bytes.size() : whole_size(bytes);
  held_ = bytes.substr(whole);
  bytes.resize(whole);
  if (unit_bytes_ > 1) {
    ARBITER_ASSIGN(bytes, decode_wide(bytes));
  }
  if (position_.line == 1 && position_.column == 1) {
    size_t marks = 0;
    while (std::string_view(bytes).substr(marks).starts_with(kUtf8Mark)) marks += kUtf8Mark.size();
    bytes.erase(0, marks);
  }
  if (bytes.empty()) return bytes;
  const bool ends_in_cr = bytes.ends_with('\r');
  if (std::exchange(follows_cr_, ends_in_cr) && bytes.starts_with('\n')) bytes.erase(0, 1);
  unify_line_ends(bytes);

  const std::string_view text = bytes;
  if (const size_t zero = text.find('\0'); zero != std::string::npos) {
    return error_after(text.substr(0, zero), "a zero byte: this is not a text file");
  }
  if (const auto offset = find_invalid_utf8(text)) {
    return error_after(text.substr(0, *offset),
                       fmt::format("byte 0x{:02x} is not UTF-8; the file may be in a legacy code "
                                   "page such as Windows-1252, so save it as UTF-8",
                                   static_cast<uint8_t>(text[*offset])));
  }
  if (!is_last) position_ = position_after(position_, text);
  return bytes;
}

void TextDecoder::detect_encoding(std::string& bytes) {
  const WideEncoding encoding = detect_wide_encoding(bytes).value_or(WideEncoding{"", 1, false});
  unit_bytes_ = encoding.unit_bytes;
  big_endian_ = encoding.big_endian;
  bytes.erase(0, encoding.mark.size());
}

uint32_t TextDecoder::unit_at(std::string_view bytes) const {
  uint32_t unit = 0;
  for (size_t i = 0; i < unit_bytes_; ++i)
    unit = unit << 8 | static_cast<uint8_t>(bytes[big_endian_ ? i : unit_bytes_ - 1 - i]);
  return unit;
}

size_t TextDecoder::whole_size(std::string_view bytes) const {
  const size_t size = bytes.size() - bytes.size() % unit_bytes_;
  if (unit_bytes_ == 2 && size > 0 && is_high_surrogate(unit_at(bytes.substr(size - 2))))
    return size - 2;
  if (unit_bytes_ > 1) return size;
  // A character that was cut has its leading byte among the last three.
  for (size_t back = 1; back <= std::min<size_t>(size, 3); ++back) {
    if (static_cast<uint8_t>(bytes[size - back]) >= 0xC0) return size - back;
  }
  return size;
}

Result<std::string> TextDecoder::decode_wide(std::string_view bytes) const {
  const auto take_unit = [&]() -> uint32_t {
    if (bytes.size() < unit_bytes_) return UINT32_MAX;
    const uint32_t unit = unit_at(bytes);
    bytes.remove_prefix(unit_bytes_);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    uint32_t code_point = take_unit();
    if (unit_bytes_ == 2 && is_high_surrogate(code_point)) {
      if (const uint32_t low = take_unit(); low >> 10 == 0xDC00 >> 10) {
        code_point = 0x10000 + ((code_point & 0x3FF) << 10) + (low & 0x3FF);
      }
    }
    if (!utf8proc_codepoint_valid(static_cast<int32_t>(code_point))) {
      return error_after(text, fmt::format("broken UTF-{} character", unit_bytes_ * 8));
    }
    append_utf8(text, static_cast<int32_t>(code_point));
  }
  return text;
}

Error TextDecoder::error_after(std::string_view text, std::string_view message) const {
  const diagnostics::Position position = position_after(position_, text);
  return invalid("line {}, column {}: {}", position.line, position.column, message);
}

}  // namespace arbiter::codec
