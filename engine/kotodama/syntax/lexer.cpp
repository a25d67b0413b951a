#include "engine/kotodama/syntax/lexer.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "engine/codec/text.h"

namespace arbiter::kotodama {
namespace {

using enum Token::Kind;

constexpr std::array<std::string_view, 21> kKeywords = {
    "seiyaku", "hajimari", "kotoage", "kaizen",   "state", "struct", "fn",
    "let",     "const",    "return",  "if",       "else",  "while",  "for",
    "in",      "break",    "true",    "continue", "false", "kotoba", "permission"};

constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kJapaneseKeywords = {
    {{"誓約", "seiyaku"}, {"始まり", "hajimari"}, {"言挙げ", "kotoage"}, {"改善", "kaizen"}}};

/// Longest first. `++` and `--` are two tokens each, so that `a--b` is a subtraction.
constexpr std::array<std::string_view, 20> kLongSymbols = {
    "<<=", ">>=", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||",
    "+=",  "-=",  "*=", "/=", "%=", "&=", "|=", "^=", "::", "->"};
constexpr std::string_view kShortSymbols = "+-*/%&|^~<>=!:,;.()[]{}?#@";
constexpr std::string_view kIdeographicSpace = "\u3000";

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_word_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// 16 for what is no hexadecimal digit.
uint32_t digit_value(char c) {
  if (is_digit(c)) return c - '0';
  const int lower = c | 0x20;
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

void append_utf8(std::string& out, uint32_t code_point) {
  constexpr std::array<uint32_t, 4> kLeads = {0x00, 0xc0, 0xe0, 0xf0};
  const int tail = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  out += static_cast<char>(kLeads[tail] | code_point >> (6 * tail));
  for (int i = tail - 1; i >= 0; --i) {
    out += static_cast<char>(0x80 | (code_point >> (6 * i) & 0x3f));
  }
}

class Lexer {
 public:
  Lexer(std::string_view source, Report& report) : source_(source), report_(report) {}

  Tokens run() {
    for (skip_spaces_and_comments(); !at_end(); skip_spaces_and_comments()) {
      begin_ = offset_;
      const Token token = scan();
      if (tokens_.list.size() == kMaxTokens && !report_.failed()) {
        refuse(Code::kLimit, begin_, fmt::format("a source has at most {} tokens", kMaxTokens));
      }
      if (!report_.failed()) tokens_.list.push_back(token);
    }
    begin_ = offset_ = source_.size();
    tokens_.list.push_back(finish(kEnd));
    return std::move(tokens_);
  }

 private:
  bool at_end() const { return offset_ >= source_.size() || report_.failed(); }
  char peek(size_t ahead = 0) const {
    return offset_ + ahead < source_.size() ? source_[offset_ + ahead] : '\0';
  }
  bool accept(std::string_view text) {
    if (!source_.substr(offset_).starts_with(text)) return false;
    offset_ += text.size();
    return true;
  }
  Span span_from(size_t begin) const {
    return {static_cast<uint32_t>(begin), static_cast<uint32_t>(offset_)};
  }
  Token finish(Token::Kind kind, uint64_t value = 0) const {
    return {kind, span_from(begin_), source_.substr(begin_, offset_ - begin_), value};
  }
  Token refuse(Code code, size_t begin, std::string message, std::string help = {}) {
    report_.error(code, span_from(begin), std::move(message), std::move(help));
    return {};
  }

  void skip_spaces_and_comments() {
    while (!at_end()) {
      const size_t begin = offset_;
      if (peek() == ' ' || (peek() >= '\t' && peek() <= '\r')) {
        ++offset_;
      } else if (accept("//")) {
        offset_ = std::min(source_.find('\n', offset_), source_.size());
      } else if (accept("/*")) {
        const size_t close = source_.find("*/", offset_);
        if (close == std::string_view::npos) {
          refuse(Code::kSyntax, begin, "this comment is never closed", "end it with */");
          return;
        }
        offset_ = close + 2;
      } else if (!accept(kIdeographicSpace)) {
        return;
      }
    }
  }

  Token scan() {
    if (is_digit(peek())) return scan_number();
    if (is_word_character(peek())) return scan_word();
    if (peek() == '"') return scan_quoted(kString);
    if (kShortSymbols.find(peek()) != std::string_view::npos) {
      const auto is_next = [this](std::string_view symbol) { return accept(symbol); };
      if (!std::ranges::any_of(kLongSymbols, is_next)) ++offset_;
      return finish(kSymbol);
    }
    for (const auto& [japanese, latin] : kJapaneseKeywords) {
      if (accept(japanese)) return {kKeyword, span_from(begin_), latin};
    }
    for (++offset_; (peek() & 0xc0) == 0x80;) ++offset_;
    const std::string_view found = finish(kSymbol).text;
    return refuse(Code::kSyntax, begin_, "unexpected character " + diagnostics::quote(found),
                  found == "'" || found == "‘" || found == "“"
                      ? "strings take straight double quotes"
                      : "names are made of ASCII letters, digits and _");
  }

  Token scan_word() {
    while (is_word_character(peek())) ++offset_;
    Token token = finish(kName);
    if (token.text == "b" && peek() == '"') return scan_quoted(kBytes);
    if (token.text == "r" || token.text == "br" || token.text == "rb") {
      size_t hashes = 0;
      while (peek(hashes) == '#') ++hashes;
      if (peek(hashes) == '"') return scan_raw(token.text == "r" ? kString : kBytes, hashes);
    }
    if (token.text.size() > kMaxNameBytes) {
      return refuse(Code::kLimit, begin_,
                    fmt::format("a name has at most {} characters", kMaxNameBytes));
    }
    if (std::ranges::find(kKeywords, token.text) != kKeywords.end()) token.kind = kKeyword;
    return token;
  }

  Token scan_number() {
    // In `pair.0.1`, the digits are two field numbers.
    const bool is_field = !tokens_.list.empty() && tokens_.list.back().text == ".";
    const uint32_t base = accept("0x") || accept("0X") ? 16 : accept("0b") || accept("0B") ? 2 : 10;
    uint64_t value = 0;
    bool overflows = false;
    bool has_digits = false;
    for (; peek() == '_' || digit_value(peek()) < base; ++offset_) {
      if (peek() == '_') continue;
      has_digits = true;
      overflows |= __builtin_mul_overflow(value, base, &value);
      overflows |= __builtin_add_overflow(value, digit_value(peek()), &value);
    }
    const bool has_fraction = base == 10 && !is_field && peek() == '.' && is_digit(peek(1));
    if (has_fraction) {
      for (++offset_; is_digit(peek()) || peek() == '_';) ++offset_;
    } else {
      accept("i64");
    }
    if (!has_digits || is_word_character(peek())) {
      while (is_word_character(peek())) ++offset_;
      return refuse(Code::kSyntax, begin_,
                    diagnostics::quote(finish(kInteger).text) + " is not a number");
    }
    if (has_fraction) return finish(kDecimal);
    if (overflows || (base == 10 && value > uint64_t{1} << 63)) {
      return refuse(Code::kBadLiteral, begin_, "this number does not fit an int, which has 64 bits",
                    "for a larger Amount, write it with a fraction: 100000000000000000000.0");
    }
    return finish(kInteger, value);
  }

  Token finish_text(Token::Kind kind, std::string contents) {
    if (kind == kString && codec::find_invalid_utf8(contents)) {
      return refuse(Code::kBadLiteral, begin_, "the escapes in this string do not make UTF-8",
                    "for raw bytes, write b\"...\"");
    }
    tokens_.strings.push_back(std::move(contents));
    return finish(kind, tokens_.strings.size() - 1);
  }

  Token scan_raw(Token::Kind kind, size_t hashes) {
    offset_ += hashes + 1;
    for (size_t close = offset_; (close = source_.find('"', close)) != std::string_view::npos;) {
      const size_t after = std::min(source_.find_first_not_of('#', ++close), source_.size());
      if (after - close < hashes) continue;
      std::string contents(source_.substr(offset_, close - 1 - offset_));
      offset_ = close + hashes;
      return finish_text(kind, std::move(contents));
    }
    return refuse(Code::kSyntax, begin_, "this raw string is never closed");
  }

  Token scan_quoted(Token::Kind kind) {
    std::string contents;
    for (++offset_; !accept("\"");) {
      if (report_.failed()) return {};
      if (at_end() || peek() == '\n') {
        return refuse(Code::kSyntax, begin_, "this string is not closed on its line",
                      "write a line break as \\n, or use a raw string: r\"...\"");
      }
      if (peek() == '\\') {
        scan_escape(contents);
      } else {
        contents += source_[offset_++];
      }
    }
    return finish_text(kind, std::move(contents));
  }

  void scan_escape(std::string& contents) {
    constexpr std::string_view kLetters = "nrt0\"\\";
    constexpr std::string_view kMeanings("\n\r\t\0\"\\", 6);
    const size_t escape = offset_++;
    if (const size_t index = kLetters.find(peek()); index != std::string_view::npos) {
      contents += kMeanings[index];
      ++offset_;
      return;
    }
    if (accept("x")) {
      if (digit_value(peek()) < 16 && digit_value(peek(1)) < 16) {
        contents += static_cast<char>(digit_value(peek()) * 16 + digit_value(peek(1)));
        offset_ += 2;
        return;
      }
    } else if (accept("u{")) {
      uint32_t point = 0;
      size_t digits = 0;
      for (; digits < 6 && digit_value(peek()) < 16; ++digits, ++offset_) {
        point = point * 16 + digit_value(peek());
      }
      if (digits > 0 && accept("}") && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff)) {
        append_utf8(contents, point);
        return;
      }
    }
    refuse(Code::kSyntax, escape, "this escape is not valid",
           R"(the escapes are \n \r \t \0 \" \\ \xNN and \u{...} with a Unicode scalar value)");
  }

  std::string_view source_;
  Report& report_;
  Tokens tokens_;
  size_t begin_ = 0;  ///< Of the token.
  size_t offset_ = 0;
};

}  // namespace

Tokens tokenise(std::string_view source, Report& report) {
  return Lexer(source, report).run();
}

}  // namespace arbiter::kotodama
