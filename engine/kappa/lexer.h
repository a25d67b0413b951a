#pragma once

#include <string_view>
#include <vector>

#include "engine/kappa/report.h"

namespace arbiter::kappa {

/// Keywords are names: the parser knows them by their place, so a field may be called `like`.
struct Token {
  enum class Kind : uint8_t {
    kName,
    kInteger,  ///< Digits alone; a sign is a symbol.
    kString,   ///< With its quotes and escapes.
    kSymbol,
    kInvalid,  ///< Already reported.
    kEnd,
  };

  Kind kind = Kind::kEnd;
  bool starts_line = false;
  Span span;
  std::string_view text;  ///< Points into the source.
};

/// The last token is kEnd. Comments are dropped. `source` is UTF-8 of at most kMaxSourceBytes.
std::vector<Token> tokenize(std::string_view source, Report& report);

/// Whether `text` would be read as one name.
bool is_name(std::string_view text);

}  // namespace arbiter::kappa
