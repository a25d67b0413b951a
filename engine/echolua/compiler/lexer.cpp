#include "engine/echolua/compiler/lexer.h"

#include <algorithm>

#include <fmt/core.h>

#include "engine/echolua/numbers/number_text.h"

namespace arbiter::echolua::compiler {
namespace {

using TokenKind = Token::Kind;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_name_part(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
}

bool is_line_end(char c) {
  return c == '\n' || c == '\r';
}

bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

std::optional<uint32_t> hexadecimal_digit(char c) {
  if (is_digit(c)) return c - '0';
  if (c >= 'a' && c <= 'f') return c - 'a' + 10;
  if (c >= 'A' && c <= 'F') return c - 'A' + 10;
  return std::nullopt;
}

/// In the original UTF-8, which has up to six bytes and no gaps.
void append_utf8(std::string& bytes, uint32_t code) {
  if (code < 0x80) {
    bytes += static_cast<char>(code);
    return;
  }
  int following = 1;
  while (following < 5 && code >> (5 * following + 6) != 0) ++following;
  bytes += static_cast<char>((0xff80 >> following) | (code >> (6 * following)));
  while (following-- > 0) bytes += static_cast<char>(0x80 | ((code >> (6 * following)) & 0x3f));
}

}  // namespace

Token Lexer::next() {
  skip_spaces_and_comments();
  begin_ = offset_;
  Token token{.line = line_};
  if (!at_end() && !report_.has_errors()) scan(token);
  if (report_.has_errors()) token.kind = TokenKind::kEndOfSource;
  token.span = span_from(begin_);
  return token;
}

Span Lexer::span_from(size_t begin) const {
  return {static_cast<uint32_t>(begin), static_cast<uint32_t>(offset_)};
}

void Lexer::skip_line_end() {
  offset_ += is_line_end(peek(1)) && peek(1) != peek() ? 2 : 1;
  ++line_;
}

void Lexer::skip_spaces() {
  while (is_space(peek())) {
    if (is_line_end(peek())) {
      skip_line_end();
    } else {
      ++offset_;
    }
  }
}

void Lexer::skip_spaces_and_comments() {
  for (skip_spaces(); peek() == '-' && peek(1) == '-' && !report_.has_errors(); skip_spaces()) {
    begin_ = offset_;
    offset_ += 2;
    if (const auto level = long_bracket_level('[')) {
      scan_long_brackets(*level, "comment");
    } else {
      while (!at_end() && !is_line_end(peek())) ++offset_;
    }
  }
}

void Lexer::scan(Token& token) {
  const char first = peek();
  if (is_digit(first) || (first == '.' && is_digit(peek(1)))) {
    token.kind = TokenKind::kNumeral;
    token.constant = scan_numeral();
  } else if (is_name_part(first)) {
    token.kind = scan_word();
  } else if (first == '"' || first == '\'') {
    scan_quoted();
    token.kind = TokenKind::kString;
  } else if (const auto level = long_bracket_level('[')) {
    scan_long_brackets(*level, "string");
    token.kind = TokenKind::kString;
  } else if (first == '[' && peek(1) == '=') {
    offset_ = std::min(source_.find_first_not_of('=', offset_ + 1), source_.size());
    report_.error(span_from(begin_), "invalid long string delimiter near " + quoted(text()),
                  "a long string starts with `[[`, `[=[`, `[==[` and so on");
  } else {
    token.kind = scan_symbol();
  }
  if (token.kind == TokenKind::kString) token.constant = tree_.constants.add(bytes_);
}

TokenKind Lexer::scan_word() {
  while (is_name_part(peek())) ++offset_;
  const std::string_view word = text();
  for (size_t kind = 0; kind <= static_cast<size_t>(TokenKind::kWhile); ++kind) {
    if (kSpellings[kind][0] == word[0] && kSpellings[kind] == word)
      return static_cast<TokenKind>(kind);
  }
  return TokenKind::kName;
}

TokenKind Lexer::scan_symbol() {
  const std::string_view rest = source_.substr(offset_);
  for (auto kind = static_cast<size_t>(TokenKind::kOpenParen); kind < kSpellings.size(); ++kind) {
    if (kSpellings[kind][0] == rest[0] && rest.starts_with(kSpellings[kind])) {
      offset_ += kSpellings[kind].size();
      return static_cast<TokenKind>(kind);
    }
  }
  ++offset_;
  while ((peek() & 0xc0) == 0x80 && text().size() < 4) ++offset_;  // The rest of the character.
  return TokenKind::kStray;
}

ConstantId Lexer::scan_numeral() {
  const bool is_hexadecimal = peek() == '0' && (peek(1) == 'x' || peek(1) == 'X');
  const std::string_view exponent_marks = is_hexadecimal ? "pP" : "eE";
  while (is_name_part(peek()) || peek() == '.') {
    const bool has_sign =
        exponent_marks.find(peek()) != std::string_view::npos && (peek(1) == '+' || peek(1) == '-');
    offset_ += has_sign ? 2 : 1;
  }
  const auto number = numbers::parse(tree_.profile, text());
  if (!number && !numbers::parse(Profile::kScript, text())) {
    report_.error(span_from(begin_), "malformed number near " + quoted(text()),
                  text().find("..") != std::string_view::npos
                      ? "put a space between a number and `..`"
                      : "numbers look like 12, 0xff and 1.5, and no name starts with a digit");
  }
  tree_.numerals.push_back(span_from(begin_));
  // Lint reports a number that a fold cannot hold, along with its other findings.
  return tree_.constants.add(number.value_or(numbers::Number{}));
}

std::optional<size_t> Lexer::long_bracket_level(char bracket) const {
  if (peek() != bracket) return std::nullopt;
  size_t level = 0;
  while (peek(level + 1) == '=') ++level;
  if (peek(level + 1) != bracket) return std::nullopt;
  return level;
}

void Lexer::scan_long_brackets(size_t level, std::string_view what) {
  offset_ += level + 2;
  const Span opener = span_from(begin_);
  const uint32_t first_line = line_;
  if (is_line_end(peek())) skip_line_end();
  bytes_.clear();
  while (!at_end()) {
    if (long_bracket_level(']') == level) {
      offset_ += level + 2;
      return;
    }
    if (is_line_end(peek())) {
      skip_line_end();
      bytes_ += '\n';
    } else {
      bytes_ += source_[offset_++];
    }
  }
  report_.error(
      opener, fmt::format("unfinished long {} (starting at line {}) near <eof>", what, first_line),
      "close it with " + quoted(']' + std::string(level, '=') + ']'));
}

void Lexer::scan_quoted() {
  const char quote = source_[offset_++];
  bytes_.clear();
  while (!report_.has_errors()) {
    if (at_end() || is_line_end(peek())) {
      report_.error(span_from(begin_),
                    "unfinished string near " + (at_end() ? "<eof>" : quoted(text())),
                    fmt::format("close it with {} on the same line; for several lines, write \\n "
                                "or use [[ and ]]",
                                quote));
      return;
    }
    const char byte = source_[offset_++];
    if (byte == quote) return;
    if (byte != '\\') {
      bytes_ += byte;
    } else if (!at_end()) {
      scan_escape();
    }
  }
}

void Lexer::scan_escape() {
  constexpr std::string_view kLetters = "abfnrtv\\\"'";
  constexpr std::string_view kMeanings = "\a\b\f\n\r\t\v\\\"'";
  const size_t escape = offset_ - 1;
  const char letter = peek();
  if (const size_t place = kLetters.find(letter); place != std::string_view::npos) {
    ++offset_;
    bytes_ += kMeanings[place];
  } else if (is_line_end(letter)) {
    skip_line_end();
    bytes_ += '\n';
  } else if (letter == 'z') {
    ++offset_;
    skip_spaces();
  } else if (letter == 'x') {
    scan_hexadecimal_escape(escape);
  } else if (letter == 'u') {
    scan_unicode_escape(escape);
  } else if (is_digit(letter)) {
    scan_decimal_escape(escape);
  } else {
    refuse_escape(escape, "invalid escape sequence",
                  "write \\\\ for a backslash; patterns escape with %, as in %d and %.");
  }
}

void Lexer::scan_decimal_escape(size_t escape) {
  int value = 0;
  for (int digits = 0; digits < 3 && is_digit(peek()); ++digits) {
    value = value * 10 + (source_[offset_++] - '0');
  }
  if (value > 255) {
    refuse_escape(escape, "decimal escape too large",
                  "a byte is at most \\255; write a character as \\u{20AC}");
  }
  bytes_ += static_cast<char>(value);
}

void Lexer::scan_hexadecimal_escape(size_t escape) {
  ++offset_;
  uint32_t value = 0;
  for (int digits = 0; digits < 2; ++digits, ++offset_) {
    const auto digit = hexadecimal_digit(peek());
    if (!digit) return refuse_escape(escape, "hexadecimal digit expected", "write a byte as \\x0A");
    value = value * 16 + *digit;
  }
  bytes_ += static_cast<char>(value);
}

void Lexer::scan_unicode_escape(size_t escape) {
  constexpr std::string_view kHelp = "write a character as \\u{20AC}";
  ++offset_;
  if (peek() != '{') return refuse_escape(escape, "missing '{'", kHelp);
  ++offset_;
  if (!hexadecimal_digit(peek())) return refuse_escape(escape, "hexadecimal digit expected", kHelp);
  uint32_t code = 0;
  for (; const auto digit = hexadecimal_digit(peek()); ++offset_) {
    if (code >> 27 != 0) {
      return refuse_escape(escape, "UTF-8 value too large", "the largest is \\u{7FFFFFFF}");
    }
    code = code * 16 + *digit;
  }
  if (peek() != '}') return refuse_escape(escape, "missing '}'", kHelp);
  ++offset_;
  append_utf8(bytes_, code);
}

void Lexer::refuse_escape(size_t escape, std::string_view problem, std::string_view help) {
  if (!at_end()) ++offset_;
  report_.error(span_from(escape), fmt::format("{} near {}", problem, quoted(text())),
                std::string(help));
}

}  // namespace arbiter::echolua::compiler
