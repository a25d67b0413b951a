#include <optional>

#include <fmt/core.h>

#include "engine/echolua/compiler/limits.h"
#include "engine/echolua/compiler/parser.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using Kind = Expression::Kind;

struct Infix {
  int precedence = 0;  ///< 0 for a token that is no operator.
  Kind kind = Kind::kArithmetic;
  Op op = Op::kMove;
  bool is_swapped = false;
};

constexpr int kPrefixPrecedence = 11;

Infix infix_of(Token::Kind token) {
  using enum Token::Kind;
  // clang-format off
  switch (token) {
    case kOr:          return {1, Kind::kOr};
    case kAnd:         return {2, Kind::kAnd};
    case kEqual:       return {3, Kind::kComparison, Op::kJumpIfEqual};
    case kNotEqual:    return {3, Kind::kComparison, Op::kJumpUnlessEqual};
    case kLess:        return {3, Kind::kComparison, Op::kJumpIfLess};
    case kAtMost:      return {3, Kind::kComparison, Op::kJumpIfAtMost};
    case kGreater:     return {3, Kind::kComparison, Op::kJumpIfLess, true};
    case kAtLeast:     return {3, Kind::kComparison, Op::kJumpIfAtMost, true};
    case kPipe:        return {4, Kind::kArithmetic, Op::kOr};
    case kTilde:       return {5, Kind::kArithmetic, Op::kXor};
    case kAmpersand:   return {6, Kind::kArithmetic, Op::kAnd};
    case kShiftLeft:   return {7, Kind::kArithmetic, Op::kShiftLeft};
    case kShiftRight:  return {7, Kind::kArithmetic, Op::kShiftRight};
    case kConcat:      return {8, Kind::kConcat};
    case kPlus:        return {9, Kind::kArithmetic, Op::kAdd};
    case kMinus:       return {9, Kind::kArithmetic, Op::kSubtract};
    case kStar:        return {10, Kind::kArithmetic, Op::kMultiply};
    case kSlash:       return {10, Kind::kArithmetic, Op::kDivide};
    case kDoubleSlash: return {10, Kind::kArithmetic, Op::kFloorDivide};
    case kPercent:     return {10, Kind::kArithmetic, Op::kModulo};
    case kCaret:       return {12, Kind::kArithmetic, Op::kPower};
    default:           return {};
  }
  // clang-format on
}

std::optional<Op> prefix_of(Token::Kind token) {
  using enum Token::Kind;
  if (token == kNot) return Op::kNot;
  if (token == kMinus) return Op::kNegate;
  if (token == kTilde) return Op::kComplement;
  if (token == kHash) return Op::kLength;
  return std::nullopt;
}

}  // namespace

/// Takes the operators that bind tighter than `limit`.
Expression* Parser::expression(int limit) {
  const Nesting nesting(*this);
  Expression* result = operand();
  for (;;) {
    const Token::Kind symbol = tokens_.current().kind;
    const uint32_t line = tokens_.current().line;
    const Infix infix = infix_of(symbol);
    if (infix.precedence <= limit) return result;
    if (infix.kind == Kind::kArithmetic || infix.kind == Kind::kComparison) {
      tokens_.take();
      // A power groups to the right.
      Expression* right = expression(infix.precedence - (symbol == kCaret ? 1 : 0));
      result = link(infix.kind, result, right, line);
      result->op = infix.op;
      result->is_swapped = infix.is_swapped;
    } else {
      Expression* first = result;
      Expression* last = first;
      while (tokens_.accept(symbol)) last = last->next = expression(infix.precedence);
      result = tree_.add(infix.kind, {first->span.begin, last->span.end}, line);
      result->list = first;
    }
  }
}

Expression* Parser::expression_list() {
  Expression* first = expression();
  for (Expression* last = first; tokens_.accept(kComma);) last = last->next = expression();
  return first;
}

Expression* Parser::operand() {
  check_size();
  const Token token = tokens_.current();
  if (const auto op = prefix_of(token.kind)) {
    tokens_.take();
    Expression* inner = expression(kPrefixPrecedence);
    Expression* result = tree_.add(Kind::kUnary, {token.span.begin, inner->span.end}, token.line);
    result->op = *op;
    result->left = inner;
    return result;
  }
  switch (token.kind) {
    case kNil:
    case kNumeral:
    case kString:
      return tree_.add(tokens_.take().constant, token.span, token.line);
    case kTrue:
    case kFalse:
      return tree_.add(constant_of(tokens_.take().kind == kTrue), token.span, token.line);
    case kEllipsis:
      if (!has_varargs_) {
        tokens_.refuse("cannot use '...' outside a vararg function",
                       "end this function's parameters with `...`");
      }
      return tree_.add(Kind::kVarargs, tokens_.take().span, token.line);
    case kOpenBrace:
      return table();
    case kFunction:
      return function_body(tokens_.take(), false);
    default:
      return suffixed();
  }
}

Expression* Parser::suffixed() {
  for (Expression* result = primary();;) {
    check_size();
    const uint32_t line = tokens_.current().line;
    if (tokens_.accept(kDot)) {
      result = link(Kind::kIndex, result, name_as_key(), line);
    } else if (tokens_.accept(kOpenBracket)) {
      Expression* key = expression();
      tokens_.expect(kCloseBracket);
      result = link(Kind::kIndex, result, key, line);
    } else if (tokens_.accept(kColon)) {
      result = call(result, name_as_key());
    } else if (tokens_.at(kOpenParen) || tokens_.at(kString) || tokens_.at(kOpenBrace)) {
      result = call(result, nullptr);
    } else {
      return result;
    }
  }
}

Expression* Parser::primary() {
  const Token token = tokens_.current();
  if (tokens_.accept(kOpenParen)) {
    Expression* inner = expression();
    tokens_.expect_closer(kCloseParen, token);
    inner->is_bracketed = true;
    return inner;
  }
  if (!tokens_.accept(kName)) {
    tokens_.refuse("unexpected symbol", token.kind == kOpenBracket
                                            ? "write a list in braces: {1, 2, 3}"
                                        : token.kind == kHash ? "a comment starts with `--`"
                                                              : "");
  }
  return tree_.add(Kind::kName, token.span, token.line);
}

Expression* Parser::name_as_key() {
  const Token name = tokens_.expect(kName);
  return tree_.add(tree_.constants.add(tree_.text(name.span)), name.span, name.line);
}

/// It ends with the token that was taken last.
Expression* Parser::link(Kind kind, Expression* left, Expression* right, uint32_t line) {
  Expression* result = tree_.add(kind, {left->span.begin, tokens_.previous().span.end}, line);
  result->left = left;
  result->right = right;
  return result;
}

Expression* Parser::call(Expression* callee, Expression* method) {
  const Token opener = tokens_.current();
  Expression* arguments = nullptr;
  if (tokens_.accept(kOpenParen)) {
    if (!tokens_.at(kCloseParen)) arguments = expression_list();
    tokens_.expect_closer(kCloseParen, opener);
  } else if (tokens_.at(kString) || tokens_.at(kOpenBrace)) {
    arguments = operand();
  } else {
    tokens_.refuse("function arguments expected", "`a:b` must be called; to read it, write `a.b`");
  }
  Expression* result = link(Kind::kCall, callee, method, opener.line);
  result->list = arguments;
  return result;
}

Expression* Parser::table() {
  const Token opener = tokens_.take();
  Expression* result = tree_.add(Kind::kTable, opener.span, opener.line);
  for (Expression** tail = &result->list; !tokens_.at(kCloseBrace); tail = &(*tail)->next) {
    *tail = table_entry();
    if (!tokens_.accept(kComma) && !tokens_.accept(kSemicolon)) break;
  }
  tokens_.expect_closer(kCloseBrace, opener);
  return result;
}

Expression* Parser::table_entry() {
  Expression* key = nullptr;
  if (tokens_.at(kName) && tokens_.next_is(kAssign)) {
    key = name_as_key();
  } else if (tokens_.accept(kOpenBracket)) {
    key = expression();
    tokens_.expect(kCloseBracket);
  } else {
    return expression();
  }
  tokens_.expect(kAssign);
  return link(Kind::kField, key, expression(), key->line);
}

void Parser::check_size() {
  if (tree_.expressions.size() + tree_.variables.size() <= kMaxExpressions) return;
  tokens_.refuse(
      fmt::format("too many names, values and operators (limit is {})", kMaxExpressions));
}

}  // namespace arbiter::echolua::compiler
