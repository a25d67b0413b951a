#include "engine/codec/text.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <utf8proc.h>

#include "engine/diagnostics/diagnostic.h"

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

bool is_ascii(char byte) {
  return static_cast<uint8_t>(byte) < 0x80;
}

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

void append_utf8(std::string& text, int32_t code_point) {
  std::array<uint8_t, 4> buffer{};
  text.append(reinterpret_cast<const char*>(buffer.data()),
              utf8proc_encode_char(code_point, buffer.data()));
}

Error error_at(std::string_view text, size_t offset, std::string_view message) {
  const diagnostics::Position position = diagnostics::position_of(text, offset);
  return invalid("line {}, column {}: {}", position.line, position.column, message);
}

Result<std::string> decode_wide(std::string_view bytes, const WideEncoding& encoding) {
  bytes.remove_prefix(encoding.mark.size());
  const auto take_unit = [&]() -> uint32_t {
    if (bytes.size() < encoding.unit_bytes) return UINT32_MAX;
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_bytes; ++i) {
      unit = unit << 8 |
             static_cast<uint8_t>(bytes[encoding.big_endian ? i : encoding.unit_bytes - 1 - i]);
    }
    bytes.remove_prefix(encoding.unit_bytes);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    uint32_t code_point = take_unit();
    if (encoding.unit_bytes == 2 && code_point >> 10 == 0xD800 >> 10) {
      if (const uint32_t low = take_unit(); low >> 10 == 0xDC00 >> 10) {
        code_point = 0x10000 + ((code_point & 0x3FF) << 10) + (low & 0x3FF);
      }
    }
    if (!utf8proc_codepoint_valid(static_cast<int32_t>(code_point))) {
      return error_at(text, text.size(),
                      fmt::format("broken UTF-{} character", encoding.unit_bytes * 8));
    }
    append_utf8(text, static_cast<int32_t>(code_point));
  }
  return text;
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
  return std::all_of(text.begin(), text.end(), is_ascii) || to_nfc(text) == text;
}

std::string to_nfc(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), is_ascii)) return std::string(text);
  std::vector<int32_t> code_points = decompose(text);
  code_points.resize(
      utf8proc_normalize_utf32(code_points.data(), std::ssize(code_points),
                               static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE)));
  std::string result;
  for (const int32_t code_point : code_points) append_utf8(result, code_point);
  return result;
}

Result<std::string> decode_text_file(std::string bytes) {
  if (const auto encoding = detect_wide_encoding(bytes)) {
    ARBITER_ASSIGN(bytes, decode_wide(bytes, *encoding));
  }
  while (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  unify_line_ends(bytes);
  if (const size_t zero = bytes.find('\0'); zero != std::string::npos) {
    return error_at(bytes, zero, "a zero byte: this is not a text file");
  }
  if (const auto offset = find_invalid_utf8(bytes)) {
    return error_at(bytes, *offset,
                    fmt::format("byte 0x{:02x} is not UTF-8; the file may be in a legacy code "
                                "page such as Windows-1252, so save it as UTF-8",
                                static_cast<uint8_t>(bytes[*offset])));
  }
  return bytes;
}

}  // namespace arbiter::codec
