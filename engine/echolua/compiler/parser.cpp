#include "engine/echolua/compiler/parser.h"

#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/limits.h"

namespace arbiter::echolua::compiler {

Parser::Nesting::Nesting(Parser& parser) : depth_(parser.depth_) {
  if (++depth_ > kMaxNesting) {
    parser.tokens_.refuse(fmt::format("too many nested levels (limit is {})", kMaxNesting),
                          "move the inner parts to locals or functions of their own");
  }
}

void Parser::parse_chunk() {
  add_variable(kEnvironmentName, {});
  Function& chunk = tree_.functions.emplace_back();
  chunk.has_varargs = true;
  chunk.body = block();
  chunk.last_line = tokens_.previous().line;
  tokens_.expect(kEndOfSource);
}

bool Parser::at_block_end() const {
  return tokens_.at(kEnd) || tokens_.at(kElse) || tokens_.at(kElseif) || tokens_.at(kUntil) ||
         tokens_.at(kEndOfSource);
}

Statement* Parser::block() {
  Statement* first = nullptr;
  for (Statement** tail = &first; !at_block_end();) {
    if (tokens_.accept(kSemicolon)) continue;
    *tail = statement();
    if ((*tail)->kind == Statement::Kind::kReturn) break;
    tail = &(*tail)->next;
  }
  return first;
}

Statement& Parser::start_statement() {
  const Token& first = tokens_.current();
  return tree_.statements.emplace_back(Statement{.line = first.line, .span = first.span});
}

Statement* Parser::statement() {
  const Nesting nesting(*this);
  const Token opener = tokens_.current();
  Statement& result = start_statement();
  if (tokens_.at(kIf)) {
    if_statement(result);
  } else if (tokens_.at(kFor)) {
    for_statement(result);
  } else if (tokens_.at(kFunction)) {
    function_statement(result);
  } else if (tokens_.accept(kLocal)) {
    local_statement(result);
  } else if (tokens_.accept(kWhile)) {
    result.kind = Statement::Kind::kWhile;
    result.values = expression();
    loop_body(result, opener);
  } else if (tokens_.accept(kDo)) {
    result.body = block();
    tokens_.expect_closer(kEnd, opener);
  } else if (tokens_.accept(kRepeat)) {
    result.kind = Statement::Kind::kRepeat;
    result.body = block();
    tokens_.expect_closer(kUntil, opener);
    result.values = expression();
  } else if (tokens_.accept(kReturn)) {
    result.kind = Statement::Kind::kReturn;
    if (!at_block_end() && !tokens_.at(kSemicolon)) result.values = expression_list();
    tokens_.accept(kSemicolon);
  } else if (tokens_.accept(kBreak)) {
    result.kind = Statement::Kind::kBreak;
  } else if (tokens_.accept(kGoto)) {
    result.kind = Statement::Kind::kGoto;
    result.span = tokens_.expect(kName).span;
  } else if (tokens_.accept(kDoubleColon)) {
    result.kind = Statement::Kind::kLabel;
    result.span = tokens_.expect(kName).span;
    tokens_.expect(kDoubleColon);
  } else {
    call_or_assignment(result);
  }
  result.last_line = tokens_.previous().line;
  return &result;
}

void Parser::if_statement(Statement& statement) {
  const Token opener = tokens_.current();
  for (Statement* clause = &statement;; clause = clause->otherwise) {
    const bool is_else = tokens_.take().kind == kElse;
    if (!is_else) {
      clause->kind = Statement::Kind::kIf;
      clause->values = expression();
      tokens_.expect(kThen);
    }
    clause->body = block();
    clause->last_line = tokens_.previous().line;
    if (is_else || !(tokens_.at(kElseif) || tokens_.at(kElse))) break;
    clause->otherwise = &start_statement();
  }
  tokens_.expect_closer(kEnd, opener);
}

void Parser::loop_body(Statement& loop, const Token& opener) {
  tokens_.expect(kDo);
  loop.body = block();
  tokens_.expect_closer(kEnd, opener);
}

void Parser::for_statement(Statement& loop) {
  const Token opener = tokens_.take();
  loop.variables = variable();
  if (tokens_.accept(kAssign)) {
    loop.kind = Statement::Kind::kNumericFor;
    loop.values = expression();
    tokens_.expect(kComma);
    Expression* limit = loop.values->next = expression();
    limit->next =
        tokens_.accept(kComma)
            ? expression()
            : tree_.add(tree_.constants.add(numbers::Number::integer(1)), opener.span, opener.line);
  } else if (tokens_.at(kComma) || tokens_.at(kIn)) {
    loop.kind = Statement::Kind::kGenericFor;
    for (Variable* last = loop.variables; tokens_.accept(kComma);) last = last->next = variable();
    tokens_.expect(kIn);
    loop.values = expression_list();
  } else {
    tokens_.refuse("'=' or 'in' expected", "write `for i = 1, n do` or `for i, v in ipairs(t) do`");
  }
  loop_body(loop, opener);
}

void Parser::function_statement(Statement& statement) {
  const Token opener = tokens_.take();
  const Token first = tokens_.expect(kName);
  Expression* target = tree_.add(Expression::Kind::kName, first.span, first.line);
  std::string name(tree_.text(first.span));
  bool is_method = false;
  while (!is_method && (tokens_.at(kDot) || tokens_.at(kColon))) {
    is_method = tokens_.take().kind == kColon;
    Expression* key = name_as_key();
    target = link(Expression::Kind::kIndex, target, key, key->line);
    name.append(is_method ? ":" : ".").append(tree_.text(key->span));
  }
  statement.kind = Statement::Kind::kAssign;
  statement.targets = target;
  statement.values = function_body(opener, is_method);
  statement.values->function->name = std::move(name);
}

void Parser::local_statement(Statement& statement) {
  if (tokens_.at(kFunction)) {
    const Token opener = tokens_.take();
    statement.kind = Statement::Kind::kLocalFunction;
    statement.variables = variable();
    statement.values = function_body(opener, false);
    return;
  }
  statement.kind = Statement::Kind::kLocal;
  bool has_closing = false;
  Variable** tail = &statement.variables;
  do {
    Variable& local = *(*tail = variable());
    local.attribute = attribute();
    if (local.attribute == Variable::Attribute::kClose && std::exchange(has_closing, true)) {
      tokens_.refuse_at(local.span, "multiple to-be-closed variables in local list",
                        "give each a `local` statement of its own");
    }
    tail = &local.next;
  } while (tokens_.accept(kComma));
  if (tokens_.accept(kAssign)) statement.values = expression_list();
}

Variable::Attribute Parser::attribute() {
  if (!tokens_.accept(kLess)) return Variable::Attribute::kNone;
  const Span span = tokens_.expect(kName).span;
  tokens_.expect(kGreater);
  const std::string_view name = tree_.text(span);
  if (name == "const") return Variable::Attribute::kConst;
  if (name == "close") return Variable::Attribute::kClose;
  tokens_.refuse_at(span, "unknown attribute " + quoted(name), "write <const> or <close>");
  return Variable::Attribute::kNone;
}

void Parser::call_or_assignment(Statement& statement) {
  Expression* first = suffixed();
  if (!tokens_.at(kAssign) && !tokens_.at(kComma)) {
    if (!first->is_open()) {
      tokens_.refuse("syntax error", "a value alone is no statement: assign, call or return it");
    }
    statement.kind = Statement::Kind::kCall;
    statement.values = first;
    return;
  }
  statement.kind = Statement::Kind::kAssign;
  statement.targets = first;
  size_t count = 0;
  for (Expression* target = first;; target = target->next = suffixed()) {
    if (target->is_bracketed ||
        (target->kind != Expression::Kind::kName && target->kind != Expression::Kind::kIndex)) {
      tokens_.refuse("syntax error", "only a variable or a field can be assigned");
    }
    if (++count > kMaxTargets) {
      tokens_.refuse(fmt::format("too many targets in an assignment (limit is {})", kMaxTargets),
                     "split it into several");
    }
    if (!tokens_.accept(kComma)) break;
  }
  tokens_.expect(kAssign);
  statement.values = expression_list();
}

Expression* Parser::function_body(const Token& opener, bool is_method) {
  Function& function =
      tree_.functions.emplace_back(Function{.span = opener.span, .line = opener.line});
  Variable** tail = &function.parameters;
  if (is_method) tail = &(*tail = add_variable("self", opener.span))->next;
  tokens_.expect(kOpenParen);
  if (!tokens_.at(kCloseParen)) {
    do {
      if (tokens_.at(kName)) {
        tail = &(*tail = variable())->next;
      } else if (tokens_.accept(kEllipsis)) {
        function.has_varargs = true;
      } else {
        tokens_.refuse("<name> or '...' expected");
      }
    } while (!function.has_varargs && tokens_.accept(kComma));
  }
  tokens_.expect(kCloseParen);

  const bool outer_has_varargs = std::exchange(has_varargs_, function.has_varargs);
  function.body = block();
  has_varargs_ = outer_has_varargs;
  function.last_line = tokens_.current().line;
  tokens_.expect_closer(kEnd, opener);

  Expression* result = tree_.add(Expression::Kind::kFunction, opener.span, opener.line);
  result->function = &function;
  return result;
}

Variable* Parser::add_variable(std::string_view name, Span span) {
  const auto id = static_cast<uint32_t>(tree_.variables.size());
  return &tree_.variables.emplace_back(Variable{.name = name, .span = span, .id = id});
}

Variable* Parser::variable() {
  check_size();
  const Span span = tokens_.expect(kName).span;
  return add_variable(tree_.text(span), span);
}

}  // namespace arbiter::echolua::compiler
