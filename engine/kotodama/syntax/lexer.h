#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/kotodama/syntax/report.h"

namespace arbiter::kotodama {

struct Token {
  enum class Kind : uint8_t { kEnd, kName, kKeyword, kSymbol, kInteger, kDecimal, kString, kBytes };

  Kind kind = Kind::kEnd;
  Span span;
  std::string_view text;  ///< As written, but a Japanese keyword has its Latin spelling.
  /// An integer's bits, or the index of a string's contents in `Tokens::strings`.
  uint64_t value = 0;
};

struct Tokens {
  std::vector<Token> list;  ///< The last one is kEnd.
  std::vector<std::string> strings;
};

/// `source` must be UTF-8. The tokens stop at the first error. A decimal integer may be 2^63, which
/// only a minus sign makes valid.
Tokens tokenise(std::string_view source, Report& report);

}  // namespace arbiter::kotodama
