#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

namespace arbiter::codec {

/// The most lists and objects that may hold one another, unless a format says less.
inline constexpr size_t kMaxNesting = 64;

struct JsonError {
  std::string message;
  size_t offset = 0;  ///< Into the text that was given.

  /// As an Error that starts with the line and column in `text`.
  Error located(std::string_view text) const;
};

/// RFC 8259, except that a repeated key is refused. Numbers stay exact; strings and keys become
/// NFC.
Result<Value, JsonError> parse_json(std::string_view text, size_t max_nesting = kMaxNesting);

/// Parses the first value of `text`, and removes it and the space after it.
Result<Value, JsonError> take_json(std::string_view& text, size_t max_nesting = kMaxNesting);

/// Canonical JSON: no spaces, keys sorted by their UTF-8 bytes, and only `"`, `\` and control
/// characters escaped.
std::string to_json(const Value& value);
void append_json(std::string& out, const Value& value);
void append_json_string(std::string& out, std::string_view text);

/// The same order, with a line for each member, for files that people read.
std::string to_indented_json(const Value& value);

}  // namespace arbiter::codec
