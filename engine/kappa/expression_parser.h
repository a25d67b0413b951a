#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/lexer.h"
#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Unwinds to where parsing can go on. The fault has been reported by then.
struct SyntaxError {};

/// A place in the tokens, and the grammar of expressions.
class ExpressionParser {
 public:
  ExpressionParser(std::string_view source, Report& report);

  const Token& peek(size_t ahead = 0) const;
  const Token& advance();
  /// For a name or a symbol.
  bool at(std::string_view text, size_t ahead = 0) const { return peek(ahead).text == text; }
  bool at_end() const { return peek().kind == Token::Kind::kEnd; }
  /// `and`, `or` and `not`, which may be in capitals too.
  bool at_logical(std::string_view word, size_t ahead = 0) const;
  bool take(std::string_view text);
  void expect(std::string_view text, std::string_view help);
  /// Reports that `wanted` is not what comes next.
  [[noreturn]] void fail(std::string_view wanted, std::string_view help);

  Expr expression();
  /// A literal, a name, a call, a list, or an expression in parentheses.
  Expr primary();

  /// How many faults were met, counting the tokens that the lexer had refused.
  size_t faults() const { return faults_; }

 private:
  class Nested;

  Expr logical(Expr::Kind kind);
  Expr negation();
  Expr comparison();
  Expr arithmetic(Operator first, Operator last);
  Expr conversion();
  Expr unary();
  Expr conditional();
  Expr integer(Span span, bool negative);
  Expr string();
  Expr name_or_call();
  std::vector<Expr> items(std::string_view closer);

  std::optional<Operator> take_operator(Operator first, Operator last);
  bool starts_operand(size_t ahead) const;
  Expr refuse(Span span, std::string message, std::string help);
  Expr node(Expr::Kind kind, uint32_t begin, std::vector<Expr> operands) const;

  Report& report_;
  std::vector<Token> tokens_;
  size_t next_ = 0;
  size_t nesting_ = 0;
  size_t faults_ = 0;
};

}  // namespace arbiter::kappa
