#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"
#include "engine/echolua/compiler/token.h"

namespace arbiter::echolua::compiler {

/// Reads the tokens of a tree's source, and adds its literals to the tree. Lua cannot be picked up
/// again after a syntax error, so once `report` has an error, the source ends.
class Lexer {
 public:
  Lexer(Tree& tree, Report& report) : tree_(tree), source_(tree.source), report_(report) {}

  Token next();

 private:
  bool at_end() const { return offset_ >= source_.size(); }
  char peek(size_t ahead = 0) const {
    return offset_ + ahead < source_.size() ? source_[offset_ + ahead] : '\0';
  }
  Span span_from(size_t begin) const;
  std::string_view text() const { return source_.substr(begin_, offset_ - begin_); }

  void skip_line_end();
  void skip_spaces();
  void skip_spaces_and_comments();

  void scan(Token& token);
  Token::Kind scan_word();
  Token::Kind scan_symbol();
  ConstantId scan_numeral();

  /// The number of `=` in the long bracket that starts here with `bracket`, if one does.
  std::optional<size_t> long_bracket_level(char bracket) const;

  // These leave the contents in `bytes_`.
  void scan_long_brackets(size_t level, std::string_view what);
  void scan_quoted();
  void scan_escape();
  void scan_decimal_escape(size_t escape);
  void scan_hexadecimal_escape(size_t escape);
  void scan_unicode_escape(size_t escape);
  /// The character that is next is the one at fault.
  void refuse_escape(size_t escape, std::string_view problem, std::string_view help);

  Tree& tree_;
  std::string_view source_;
  Report& report_;
  size_t begin_ = 0;  ///< Of the token or comment.
  size_t offset_ = 0;
  uint32_t line_ = 1;
  std::string bytes_;
};

}  // namespace arbiter::echolua::compiler
