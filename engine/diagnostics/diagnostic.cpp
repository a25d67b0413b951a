#include "engine/diagnostics/diagnostic.h"

#include <algorithm>

#include <fmt/core.h>
#include <utf8proc.h>

namespace arbiter::diagnostics {
namespace {

constexpr size_t kContextBytes = 100;  // Shown on each side of the marker in a long line.
constexpr size_t kQuotedBytes = 80;

bool continues_character(char byte) {
  return (static_cast<uint8_t>(byte) & 0xC0) == 0x80;
}

size_t character_start(std::string_view text, size_t offset) {
  while (offset > 0 && offset < text.size() && continues_character(text[offset])) --offset;
  return offset;
}

/// The length of the first character, or a negative number when the bytes are not UTF-8.
ptrdiff_t first_character(std::string_view text, int32_t& code_point) {
  return utf8proc_iterate(reinterpret_cast<const uint8_t*>(text.data()),
                          static_cast<ptrdiff_t>(text.size()), &code_point);
}

bool steers_display(int32_t c) {
  return c < 0x20 || (c >= 0x7F && c <= 0x9F) || (c >= 0x2028 && c <= 0x202E) ||
         (c >= 0x2066 && c <= 0x2069);
}

std::string shown(std::string_view source_text) {
  std::string text(source_text);
  std::replace(text.begin(), text.end(), '\t', ' ');
  return printable(text);
}

size_t display_width(std::string_view printable_text) {
  size_t width = 0;
  while (!printable_text.empty()) {
    int32_t code_point = 0;
    printable_text.remove_prefix(first_character(printable_text, code_point));
    width += utf8proc_charwidth(code_point);
  }
  return width;
}

std::string render_excerpt(std::string_view source, Span span, uint32_t line) {
  const size_t begin = std::min<size_t>(span.begin, source.size());
  const size_t line_begin = source.substr(0, begin).rfind('\n') + 1;
  const size_t line_end = std::min(source.find('\n', begin), source.size());
  const size_t from = character_start(source, begin - std::min(begin - line_begin, kContextBytes));
  const size_t to = character_start(source, std::min(line_end, begin + kContextBytes));
  const size_t end = std::clamp<size_t>(span.end, begin, std::max(begin, to));

  const std::string before =
      (from > line_begin ? "..." : "") + shown(source.substr(from, begin - from));
  const std::string marked = shown(source.substr(begin, end - begin));
  const std::string after =
      shown(source.substr(end, to - std::min(to, end))) + (to < line_end ? "..." : "");
  const std::string number = fmt::format("{:>5}", line);
  return fmt::format("{} | {}{}{}\n{} | {}{}\n", number, before, marked, after,
                     std::string(number.size(), ' '), std::string(display_width(before), ' '),
                     std::string(std::max<size_t>(display_width(marked), 1), '^'));
}

}  // namespace

Position position_of(std::string_view source, size_t offset) {
  Position position;
  for (const char byte : source.substr(0, offset)) {
    if (byte == '\n') {
      position = {position.line + 1, 1};
    } else if (!continues_character(byte)) {
      ++position.column;
    }
  }
  return position;
}

bool has_errors(std::span<const Diagnostic> diagnostics) {
  return std::any_of(diagnostics.begin(), diagnostics.end(),
                     [](const Diagnostic& d) { return d.severity == Severity::kError; });
}

std::string render(const Diagnostic& diagnostic, std::string_view name, std::string_view source) {
  const Position position = position_of(source, diagnostic.span.begin);
  std::string text = fmt::format(
      "{}:{}:{}: {}{}: {}\n", printable(name), position.line, position.column,
      diagnostic.severity == Severity::kError ? "error" : "warning",
      diagnostic.code.empty() ? "" : "[" + diagnostic.code + "]", printable(diagnostic.message));
  text += render_excerpt(source, diagnostic.span, position.line);
  std::string_view label = "  help: ";
  for (std::string_view help = diagnostic.help; !help.empty(); label = "        ") {
    const size_t line_end = std::min(help.find('\n'), help.size());
    text += fmt::format("{}{}\n", label, printable(help.substr(0, line_end)));
    help.remove_prefix(std::min(line_end + 1, help.size()));
  }
  return text;
}

std::string render(std::span<const Diagnostic> diagnostics, std::string_view name,
                   std::string_view source) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) text += render(diagnostic, name, source);
  return text;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    int32_t code_point = 0;
    const ptrdiff_t size = first_character(text, code_point);
    if (size < 0) {
      result += fmt::format("\\x{:02x}", static_cast<uint8_t>(text.front()));
    } else if (code_point == '\n') {
      result += "\\n";
    } else if (steers_display(code_point)) {
      result += fmt::format("\\u{:04x}", code_point);
    } else {
      result += text.substr(0, size);
    }
    text.remove_prefix(std::max<ptrdiff_t>(size, 1));
  }
  return result;
}

std::string quote(std::string_view text) {
  if (text.size() <= kQuotedBytes) return fmt::format("\"{}\"", printable(text));
  return fmt::format("\"{}...\"", printable(text.substr(0, character_start(text, kQuotedBytes))));
}

}  // namespace arbiter::diagnostics
