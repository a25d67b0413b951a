#include <algorithm>

#include <fmt/core.h>

#include "engine/kotodama/syntax/parser.h"

namespace arbiter::kotodama {

bool Parser::Nesting::deepen() {
  if (++parser_.depth_ > kMaxNesting) {
    parser_.refuse(Code::kLimit, parser_.peek().span,
                   fmt::format("too many nested levels (the limit is {})", kMaxNesting),
                   "move the inner parts to variables or functions of their own");
  }
  return !parser_.report_.failed();
}

const Token& Parser::peek(size_t ahead) const {
  if (report_.failed()) return tokens_.list.back();
  return tokens_.list[std::min(position_ + ahead, tokens_.list.size() - 1)];
}

Token Parser::take() {
  const Token token = peek();
  if (token.kind != Token::Kind::kEnd) {
    previous_ = token.span;
    ++position_;
  }
  return token;
}

bool Parser::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

void Parser::expect(std::string_view text) {
  if (accept(text)) return;
  if (text == ";") {
    // What follows is often on another line.
    refuse(Code::kSyntax, previous_, "expected `;` after this",
           at("{")   ? "a struct is built as `Name(a, b)`, and the loops are `while` and `for`"
           : at("}") ? "a block's last statement needs one too, and a result needs `return`"
                     : "");
  }
  refuse_token(fmt::format("`{}`", text));
}

Token Parser::expect(Token::Kind kind, std::string_view what) {
  if (!at(kind)) refuse_token(what);
  return take();
}

Name Parser::expect_name(std::string_view what) {
  const Token token = expect(Token::Kind::kName, what);
  return {token.text, token.span};
}

bool Parser::list_ends(std::string_view closer) {
  if (at(Token::Kind::kEnd)) expect(closer);
  return report_.failed() || accept(closer);
}

void Parser::separate(std::string_view closer) {
  if (!at(closer) && !accept(",")) refuse_token(fmt::format("`,` or `{}`", closer));
}

void Parser::refuse(Code code, Span span, std::string message, std::string help) {
  if (!report_.failed()) report_.error(code, span, std::move(message), std::move(help));
}

void Parser::refuse_token(std::string_view expected) {
  if (at(Token::Kind::kEnd)) {
    refuse(Code::kSyntax, previous_, fmt::format("expected {}, but the file ends", expected));
    return;
  }
  refuse(Code::kSyntax, peek().span,
         fmt::format("expected {}, found {}{}", expected,
                     at(Token::Kind::kKeyword) ? "the keyword " : "",
                     diagnostics::quote(peek().text)));
}

Statement& Parser::start_statement(Statement::Kind kind) {
  const auto id = static_cast<uint32_t>(tree_.statements.size());
  return tree_.statements.emplace_back(Statement{.kind = kind, .id = id, .span = peek().span});
}

Block Parser::block() {
  Block statements;
  Nesting nesting(*this);
  nesting.deepen();
  expect("{");
  while (!list_ends("}")) {
    if (!accept(";")) statements.push_back(statement());
  }
  return statements;
}

const Statement* Parser::statement() {
  using enum Statement::Kind;
  if (at("if")) return if_statement();
  if (at("for")) return for_statement();
  if (at("while")) {
    Statement& loop = start_statement(kLoop);
    take();
    loop.values = {expression()};
    loop_body(loop);
    return &loop;
  }
  if (at("{")) {
    Statement& scope = start_statement(kBlock);
    scope.blocks.push_back(block());
    return &scope;
  }
  const Statement* result = nullptr;
  if (at("return")) {
    Statement& exit = start_statement(kReturn);
    take();
    if (!at(";")) exit.values = {expression()};
    function_->returns_value |= !exit.values.empty();
    result = &exit;
  } else if (at("break") || at("continue")) {
    result = &start_statement(at("break") ? kBreak : kContinue);
    take();
    if (loop_ != nullptr) ++loop_->jumps;
  } else {
    result = at("let") || at("const") ? binding() : simple_statement();
  }
  expect(";");
  return result;
}

const Statement* Parser::binding() {
  using enum Statement::Kind;
  Statement& result = start_statement(at("const") ? kConst : kLet);
  take();
  const auto add_name = [&] {
    if (at("mut") && at(Token::Kind::kName, 1)) take();
    result.names.push_back(expect_name("a name"));
  };
  if (at("mut") && at("(", 1)) take();
  if (result.kind == kLet && accept("(")) {
    result.kind = kUnpack;
    for (; !list_ends(")"); separate(")")) add_name();
  } else {
    add_name();
  }
  if (accept(":")) result.type = &kept_type();
  expect("=");
  result.values = {expression()};
  result.span = span_from(result.span);
  return &result;
}

const Statement* Parser::simple_statement() {
  Statement& result = start_statement(Statement::Kind::kAssign);
  const auto take_increment = [&] {
    result.compound = take().text == "+" ? Operator::kAdd : Operator::kSubtract;
    Expression& one = start_expression(Expression::Kind::kInteger, take().span);
    one.number = 1;
    return &one;
  };
  if (at("call") && at(Token::Kind::kName, 1)) take();
  if ((at("+") || at("-")) && at(peek().text, 1)) {
    const Expression* one = take_increment();
    result.values = {postfix(), one};
  } else {
    result.values = {expression()};
    const std::string_view next = peek().text;
    if (at_increment()) {
      result.values.push_back(take_increment());
    } else if (at(Token::Kind::kSymbol) && next.ends_with('=')) {
      // The expression took every comparison, so this is an assignment.
      for (uint8_t op = 0; op <= static_cast<uint8_t>(Operator::kBitOr); ++op) {
        if (spelling_of(Operator{op}) == next.substr(0, next.size() - 1)) {
          result.compound = Operator{op};
        }
      }
      take();
      result.values.push_back(expression());
    } else {
      result.kind = Statement::Kind::kExpression;
    }
  }
  if (result.values.size() > 1 && result.values[0]->kind == Expression::Kind::kName) {
    function_->assigned_names.insert(result.values[0]->name.text);
  }
  result.span = span_from(result.span);
  return &result;
}

const Statement* Parser::if_statement() {
  Statement& result = start_statement(Statement::Kind::kIf);
  while (accept("if")) {
    result.values.push_back(expression());
    result.blocks.push_back(block());
    if (!accept("else")) return &result;
  }
  result.blocks.push_back(block());
  return &result;
}

const Statement* Parser::for_statement() {
  Statement& loop = start_statement(Statement::Kind::kLoop);
  take();
  const bool has_pattern = at("(") && (at(",", 2) || (at(")", 2) && at("in", 3)));
  if (has_pattern || at("in", 1)) {
    loop.kind = Statement::Kind::kForIn;
    if (accept("(")) {
      for (; !list_ends(")"); separate(")")) loop.names.push_back(expect_name("a name"));
    } else {
      loop.names = {expect_name("a name")};
    }
    expect("in");
    loop.values = {expression()};
    if (accept("#")) {
      for (const std::string_view text : {"[", "bounded", "("}) expect(text);
      loop.values.push_back(expression());
      for (const std::string_view text : {")", "]"}) expect(text);
    }
  } else {
    const bool has_parentheses = accept("(");
    if (!at(";")) loop.start = for_clause(Code::kComplexInitialiser, "initialiser");
    expect(";");
    if (!at(";")) loop.values = {expression()};
    expect(";");
    if (!at(has_parentheses ? ")" : "{")) loop.step = for_clause(Code::kComplexStep, "step");
    if (loop.step != nullptr && loop.step->kind == Statement::Kind::kLet) {
      function_->assigned_names.insert(loop.step->names[0].text);
    }
    if (has_parentheses) expect(")");
  }
  loop_body(loop);
  return &loop;
}

const Statement* Parser::for_clause(Code code, std::string_view role) {
  const Span first = peek().span;
  const bool is_compound =
      at("{") || (at(Token::Kind::kKeyword) && !at("let") && !at("true") && !at("false"));
  const Statement* clause = is_compound ? nullptr : at("let") ? binding() : simple_statement();
  if (clause == nullptr || clause->kind == Statement::Kind::kUnpack || at(",")) {
    refuse(
        code, span_from(first),
        fmt::format("the {} of a `for` must be one `let name = value`, assignment or call", role),
        code == Code::kComplexStep ? "move the rest to the end of the loop's body"
                                   : "move the rest before the loop");
  }
  return clause;
}

void Parser::loop_body(Statement& loop) {
  Statement* const outer = std::exchange(loop_, &loop);
  loop.blocks.push_back(block());
  loop_ = outer;
}

}  // namespace arbiter::kotodama
