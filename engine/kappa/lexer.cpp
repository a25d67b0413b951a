#include "engine/kappa/lexer.h"

#include <algorithm>

#include <fmt/core.h>

#include "engine/codec/number.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using TokenKind = Token::Kind;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_name_part(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
}

/// Each way to do without the fraction `text`, the likelier first.
std::string help_for_fraction(std::string_view text, bool is_factor) {
  constexpr auto kGeneral = "write shares in basis points, where 10000 is the whole";
  const std::string number = (text.starts_with('.') ? "0" : "") + std::string(text);
  if (!codec::is_number(number)) return kGeneral;
  // Two places at least, since a price of 99.5 is still compared with cents.
  const int places = std::max(2, static_cast<int>(number.size() - number.find('.') - 1));
  const auto scaled = codec::scale_number(number, places);
  if (places > kMaxDecimalPlaces || !scaled || !scaled->exact) return kGeneral;
  std::string as_decimal =
      fmt::format("for a request's decimal x, scale both sides: compare `x as decimal({})` with {}",
                  places, scaled->floor);
  const auto bps = codec::scale_number(number, 4);
  if (!bps || !bps->exact) return as_decimal;
  if (is_factor) return fmt::format("to multiply x by it, write `bps_mul(x, {})`", bps->floor);
  const std::string as_share =
      fmt::format("for a share, keep both sides in basis points: {}", bps->floor);
  return number.starts_with('0') ? as_share + "\n" + as_decimal : as_decimal + "\n" + as_share;
}

std::string help_for_character(std::string_view text) {
  if (text == "&&" || text == "&") return "write `and`";
  if (text == "||" || text == "|") return "write `or`";
  if (text == "!") return "write `not`";
  if (text == ";") return "terms are joined by `and`, and effects just follow one another";
  if (text == "“" || text == "”") return "strings take straight double quotes: \"text\"";
  return "outside strings and comments, rules are written in ASCII names, integers and operators";
}

class Lexer {
 public:
  Lexer(std::string_view source, Report& report) : source_(source), report_(report) {}

  Token next() {
    const bool starts_line = skip_blank();
    begin_ = offset_;
    const TokenKind kind = offset_ == source_.size() ? TokenKind::kEnd : scan();
    return {kind, starts_line, span(), text()};
  }

 private:
  char peek(size_t ahead = 0) const {
    return offset_ + ahead < source_.size() ? source_[offset_ + ahead] : '\0';
  }
  Span span() const { return {static_cast<uint32_t>(begin_), static_cast<uint32_t>(offset_)}; }
  std::string_view text() const { return source_.substr(begin_, offset_ - begin_); }

  TokenKind refuse(std::string message, std::string help) {
    report_.error(span(), std::move(message), std::move(help));
    return TokenKind::kInvalid;
  }

  /// Tells whether a line began.
  bool skip_blank() {
    bool new_line = offset_ == 0;
    while (offset_ < source_.size()) {
      const char c = peek();
      if (c == '#' || (c == '/' && peek(1) == '/')) {
        offset_ = std::min(source_.find('\n', offset_), source_.size());
      } else if (c == ' ' || c == '\t' || c == '\r' || c == '\n') {
        new_line = new_line || c == '\n';
        ++offset_;
      } else if (source_.substr(offset_).starts_with("\u00a0")) {
        offset_ += 2;  // Text copied from a web page is full of no-break spaces.
      } else {
        break;
      }
    }
    return new_line;
  }

  TokenKind scan() {
    const char c = peek();
    if (is_digit(c) || (c == '.' && is_digit(peek(1)) && !follows_name())) return scan_number();
    if (c == '"' || c == '\'') return scan_string(c);
    if (!is_name_part(c)) return scan_symbol();
    while (is_name_part(peek())) ++offset_;
    if (text().size() <= kMaxNameBytes) return TokenKind::kName;
    return refuse("this name is too long", fmt::format("the limit is {} bytes", kMaxNameBytes));
  }

  bool follows_name() const { return offset_ > 0 && is_name_part(source_[offset_ - 1]); }

  bool is_factor() const {
    const size_t before = source_.substr(0, begin_).find_last_not_of(' ');
    const size_t after = source_.find_first_not_of(' ', offset_);
    return (before != std::string_view::npos && source_[before] == '*') ||
           (after != std::string_view::npos && source_[after] == '*');
  }

  TokenKind scan_number() {
    while (is_name_part(peek()) || (peek() == '.' && is_digit(peek(1)))) ++offset_;
    const std::string_view number = text();
    if (std::all_of(number.begin(), number.end(), is_digit)) return TokenKind::kInteger;
    const bool fraction = number.find('.') != std::string_view::npos;
    return refuse(fmt::format("{} is not an integer", number.substr(0, kMaxNameBytes)),
                  fraction ? help_for_fraction(number, is_factor())
                           : "write integers in decimal digits alone");
  }

  TokenKind scan_string(char quote) {
    for (++offset_; offset_ < source_.size() && peek() != '\n' && peek() != quote; ++offset_) {
      if (peek() == '\\' && (peek(1) == quote || peek(1) == '\\')) ++offset_;
    }
    if (peek() != quote) return refuse("this string does not end", "close it on the same line");
    ++offset_;
    if (quote == '"') return TokenKind::kString;
    return refuse("this string has single quotes", "strings take double quotes: \"text\"");
  }

  TokenKind scan_symbol() {
    const char c = peek();
    ++offset_;
    if (peek() == '=' && std::string_view("=!<>").find(c) != std::string_view::npos) {
      ++offset_;
      return TokenKind::kSymbol;
    }
    if (std::string_view("{}()[],.:=<>+-*/%").find(c) != std::string_view::npos) {
      return TokenKind::kSymbol;
    }
    if ((c == '&' || c == '|') && peek() == c) ++offset_;
    while ((peek() & 0xC0) == 0x80) ++offset_;
    return refuse(fmt::format("{} has no meaning here", diagnostics::quote(text())),
                  help_for_character(text()));
  }

  std::string_view source_;
  Report& report_;
  size_t offset_ = 0;
  size_t begin_ = 0;
};

}  // namespace

std::vector<Token> tokenize(std::string_view source, Report& report) {
  Lexer lexer(source, report);
  std::vector<Token> tokens;
  do {
    tokens.push_back(lexer.next());
    if (tokens.size() > kMaxTokens) {
      report.error(tokens.back().span, "the rules are too long",
                   fmt::format("the limit is {} names, numbers and symbols", kMaxTokens));
      return {Token{}};
    }
  } while (tokens.back().kind != TokenKind::kEnd);
  return tokens;
}

bool is_name(std::string_view text) {
  return !text.empty() && text.size() <= kMaxNameBytes && !is_digit(text.front()) &&
         std::all_of(text.begin(), text.end(), is_name_part);
}

}  // namespace arbiter::kappa
