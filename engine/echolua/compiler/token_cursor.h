#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/echolua/compiler/lexer.h"

namespace arbiter::echolua::compiler {

/// The parser's place in the source, and its errors in stock Lua's words. Only the first error is
/// reported. From then on the source seems to have ended, so the parser unwinds by itself.
class TokenCursor {
 public:
  TokenCursor(Tree& tree, Report& report);

  const Token& current() const { return current_; }
  const Token& previous() const { return previous_; }
  bool at(Token::Kind kind) const { return current_.kind == kind; }
  bool next_is(Token::Kind kind);

  Token take();
  bool accept(Token::Kind kind);
  Token expect(Token::Kind kind);
  void expect_closer(Token::Kind closer, const Token& opener);

  /// Reports `problem` near the current token.
  void refuse(std::string_view problem, std::string_view help = {});
  void refuse_at(Span span, std::string message, std::string_view help);

 private:
  std::string near() const;
  std::string_view help_for_missing(Token::Kind kind) const;

  const Tree& tree_;
  Report& report_;
  Lexer lexer_;
  Token previous_;
  Token current_;
  std::optional<Token> next_;
};

}  // namespace arbiter::echolua::compiler
