#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

/// The one source position, diagnostic type and renderer that all languages and inputs share.
namespace arbiter::diagnostics {

/// Byte offsets into a UTF-8 source: [begin, end).
struct Span {
  uint32_t begin = 0;
  uint32_t end = 0;
};

/// Both count from 1. A column counts code points.
struct Position {
  uint32_t line = 1;
  uint32_t column = 1;
};

enum class Severity : uint8_t { kError, kWarning };

struct Diagnostic {
  Severity severity = Severity::kError;
  Span span;
  std::string message;
  std::string help;  ///< What to do about it. May have several lines.
  std::string code;  ///< Such as `AX-03`; empty for most.
};

/// Takes time in proportion to `offset`.
Position position_of(std::string_view source, size_t offset);

bool has_errors(std::span<const Diagnostic> diagnostics);

/// `name:line:column: error: message`, then the source line, a marker and the help.
std::string render(const Diagnostic& diagnostic, std::string_view name, std::string_view source);
std::string render(std::span<const Diagnostic> diagnostics, std::string_view name,
                   std::string_view source);

/// Users' text made safe for a terminal or a log line: control characters, marks that reorder
/// text and bytes that are not UTF-8 become escapes.
std::string printable(std::string_view text);

/// `printable`, in double quotes, and cut to a length that suits a message.
std::string quote(std::string_view text);

}  // namespace arbiter::diagnostics
