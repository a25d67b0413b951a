#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/compiler/constants.h"

namespace arbiter::echolua::compiler {

struct Token {
  // clang-format off
  enum class Kind : uint8_t {
    kAnd, kBreak, kDo, kElse, kElseif, kEnd, kFalse, kFor, kFunction, kGoto, kIf, kIn, kLocal,
    kNil, kNot, kOr, kRepeat, kReturn, kThen, kTrue, kUntil, kWhile,
    // A symbol comes before any that it starts with.
    kOpenParen, kCloseParen, kComma, kEqual, kAssign, kEllipsis, kConcat, kDot, kOpenBracket,
    kCloseBracket, kOpenBrace, kCloseBrace, kPlus, kMinus, kStar, kDoubleSlash, kSlash, kPercent,
    kCaret, kHash, kAmpersand, kPipe, kNotEqual, kTilde, kShiftLeft, kAtMost, kLess, kShiftRight,
    kAtLeast, kGreater, kDoubleColon, kColon, kSemicolon,
    kName, kNumeral, kString,
    kStray,  ///< A character that Lua has no use for.
    kEndOfSource,
  };
  // clang-format on

  Kind kind = Kind::kEndOfSource;
  diagnostics::Span span;
  uint32_t line = 1;
  ConstantId constant = ConstantId::kNil;  ///< Of a numeral or a string.
};

/// Of each kind before kName.
// clang-format off
inline constexpr auto kSpellings = std::to_array<std::string_view>({
    "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if", "in",
    "local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while",
    "(", ")", ",", "==", "=", "...", "..", ".", "[",
    "]", "{", "}", "+", "-", "*", "//", "/", "%",
    "^", "#", "&", "|", "~=", "~", "<<", "<=", "<", ">>",
    ">=", ">", "::", ":", ";",
});
// clang-format on
static_assert(kSpellings.size() == static_cast<size_t>(Token::Kind::kName));

constexpr std::string_view spelling_of(Token::Kind kind) {
  return kSpellings[static_cast<size_t>(kind)];
}

}  // namespace arbiter::echolua::compiler
