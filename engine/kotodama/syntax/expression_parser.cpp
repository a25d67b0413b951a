#include <array>

#include "engine/codec/json.h"
#include "engine/kotodama/syntax/parser.h"

namespace arbiter::kotodama {
namespace {

struct OperatorRow {
  std::string_view spelling;
  int precedence;  ///< Zero for a unary operator.
};

/// In the order of Operator.
constexpr std::array<OperatorRow, 21> kOperators = {{
    {"*", 10}, {"/", 10}, {"%", 10}, {"+", 9},  {"-", 9},  {"<<", 8}, {">>", 8},
    {"<", 7},  {"<=", 7}, {">", 7},  {">=", 7}, {"==", 6}, {"!=", 6}, {"&", 5},
    {"^", 4},  {"|", 3},  {"&&", 2}, {"||", 1}, {"!", 0},  {"~", 0},  {"-", 0},
}};

std::optional<Operator> find_operator(std::string_view text, bool is_unary) {
  for (size_t index = 0; index < kOperators.size(); ++index) {
    const OperatorRow& row = kOperators[index];
    if (row.spelling == text && (row.precedence == 0) == is_unary)
      return static_cast<Operator>(index);
  }
  return std::nullopt;
}

/// Decimal digits that are valid only after a minus sign.
bool is_magnitude_of_least_int(const Token& token) {
  return token.kind == Token::Kind::kInteger && token.value == uint64_t{1} << 63 &&
         token.text.find_first_of("xXbB") == std::string_view::npos;
}

std::string without_underscores(std::string_view digits) {
  std::string text(digits);
  std::erase(text, '_');
  return text;
}

}  // namespace

std::string_view spelling_of(Operator op) {
  return kOperators[static_cast<size_t>(op)].spelling;
}

Expression& Parser::start_expression(Expression::Kind kind, Span span) {
  const auto id = static_cast<uint32_t>(tree_.expressions.size());
  return tree_.expressions.emplace_back(Expression{.kind = kind, .id = id, .span = span});
}

bool Parser::at_increment() const {
  return (at("+") || at("-")) && at(peek().text, 1) && (at(";", 2) || at(")", 2) || at("{", 2));
}

const Expression* Parser::expression() {
  Nesting nesting(*this);
  if (!nesting.deepen()) return &start_expression(Expression::Kind::kInteger, previous_);
  const Expression* first = binary(1);
  if (!at("?")) return first;
  Expression& choice = start_expression(Expression::Kind::kChoice, first->span);
  choice.operands = {first};
  while (accept("?")) {
    choice.operands.push_back(expression());
    expect(":");
    choice.operands.push_back(binary(1));
  }
  choice.span = span_from(choice.span);
  return &choice;
}

const Expression* Parser::binary(int least_precedence) {
  const Expression* left = unary();
  Expression* chain = nullptr;
  int chain_precedence = 0;
  while (const auto op = find_operator(peek().text, false)) {
    const int precedence = kOperators[static_cast<size_t>(*op)].precedence;
    if (precedence < least_precedence || at_increment()) break;
    if (precedence != chain_precedence) {
      chain = &start_expression(Expression::Kind::kChain, left->span);
      chain->operands = {left};
      chain_precedence = precedence;
      left = chain;
    }
    take();
    chain->operators.push_back(*op);
    chain->operands.push_back(binary(precedence + 1));
    chain->span = span_from(chain->span);
  }
  return left;
}

const Expression* Parser::unary() {
  const auto op = find_operator(peek().text, true);
  if (!op) return postfix();
  Expression& result = start_expression(Expression::Kind::kUnary, take().span);
  Nesting nesting(*this);
  nesting.deepen();
  if (op == Operator::kNegate && is_magnitude_of_least_int(peek())) {
    result.kind = Expression::Kind::kInteger;
    result.number = static_cast<int64_t>(take().value);
  } else {
    result.operators = {*op};
    result.operands = {unary()};
  }
  result.span = span_from(result.span);
  return &result;
}

const Expression* Parser::postfix() {
  const Expression* object = primary();
  Nesting nesting(*this);
  while ((at(".") || at("[")) && nesting.deepen()) {
    Expression& access = start_expression(Expression::Kind::kMember, object->span);
    access.operands = {object};
    if (take().text == "[") {
      access.kind = Expression::Kind::kIndex;
      access.operands.push_back(expression());
      expect("]");
    } else if (at(Token::Kind::kInteger)) {
      const Token digits = take();
      access.name = {digits.text, digits.span};
    } else {
      if (at(".")) refuse(Code::kSyntax, previous_, "there is no `..`", "write `range(a, b)`");
      access.name = expect_name("a field's name or number");
      if (at("(")) {
        access.kind = Expression::Kind::kMethod;
        access.text = access.name.text;
        if (function_ != nullptr) function_->called_names.push_back(access.name.text);
        arguments(access);
      }
    }
    access.span = span_from(access.span);
    object = &access;
  }
  return object;
}

const Expression* Parser::primary() {
  if (at(Token::Kind::kName)) return named();
  if (!at("(")) return literal();
  const Span opener = take().span;
  std::vector<const Expression*> items;
  for (; !list_ends(")"); separate(")")) {
    items.push_back(expression());
    if (items.size() == 1 && accept(")")) return items[0];
  }
  Expression& tuple = start_expression(Expression::Kind::kTuple, span_from(opener));
  tuple.operands = std::move(items);
  return &tuple;
}

const Expression* Parser::literal() {
  using enum Expression::Kind;
  const Token token = peek();
  Expression& result = start_expression(kInteger, token.span);
  if (is_magnitude_of_least_int(token)) {
    refuse(Code::kBadLiteral, token.span, "this number does not fit an int, which has 64 bits");
  } else if (at(Token::Kind::kInteger)) {
    result.number = static_cast<int64_t>(token.value);
  } else if (at(Token::Kind::kDecimal)) {
    result.kind = kDecimal;
    result.text = without_underscores(token.text);
  } else if (at(Token::Kind::kString) || at(Token::Kind::kBytes)) {
    result.kind = at(Token::Kind::kString) ? kString : kBytes;
    result.text = tokens_.strings[token.value];
  } else if (at("true") || at("false")) {
    result.kind = kBoolean;
    result.number = at("true");
  } else {
    refuse_token("an expression");
  }
  take();
  return &result;
}

const Expression* Parser::named() {
  Expression& result = start_expression(Expression::Kind::kName, peek().span);
  result.name = expect_name("a name");
  if (at("!") && (at("(", 1) || at("{", 1) || at("[", 1))) {
    take();
    result.kind = Expression::Kind::kMacro;
    result.text = result.name.text;
    const bool has_parentheses = accept("(");
    if (result.text == "json" && !at(Token::Kind::kString)) {
      result.operands = {json_literal()};
    } else {
      if (!has_parentheses) refuse_token("`(`");
      result.operands = {expression()};
    }
    if (has_parentheses) expect(")");
  } else if (at("(") || at("::")) {
    result.kind = Expression::Kind::kCall;
    result.text = result.name.text;
    if (function_ != nullptr && at("(")) function_->called_names.push_back(result.name.text);
    while (accept("::")) (result.text += "::") += expect_name("a name").text;
    result.name.span = span_from(result.span);
    arguments(result);
  }
  result.span = span_from(result.span);
  return &result;
}

void Parser::arguments(Expression& call) {
  for (expect("("); !list_ends(")"); separate(")")) call.operands.push_back(expression());
}

const Expression* Parser::json_literal() {
  Expression& result = start_expression(Expression::Kind::kString, peek().span);
  json_value(result.text);
  result.span = span_from(result.span);
  return &result;
}

void Parser::json_value(std::string& out) {
  Nesting nesting(*this);
  if (!nesting.deepen()) return;
  if (at("{") || at("[")) {
    const bool is_object = at("{");
    const std::string_view closer = is_object ? "}" : "]";
    out += take().text;
    for (bool is_first = true; !list_ends(closer); is_first = false) {
      if (!is_first) out += ',';
      if (is_object) {
        codec::append_json_string(out, word_or_string("a key"));
        expect(":");
        out += ':';
      }
      json_value(out);
      if (!accept(";")) separate(closer);
    }
    out += closer;
  } else if (at("json") && at("!", 1)) {
    // Text is checked on its own, so that it cannot close the brackets around it.
    const Expression* inner = named();
    if (inner->operands.empty()) return refuse_token("a JSON value");
    const auto parsed = codec::parse_json(inner->operands[0]->text);
    if (!parsed) return refuse(Code::kBadLiteral, inner->span, parsed.error().message);
    codec::append_json(out, *parsed);
  } else if (at(Token::Kind::kString)) {
    codec::append_json_string(out, tokens_.strings[take().value]);
  } else if (at("true") || at("false") || at("null")) {
    out += take().text;
  } else {
    if (accept("-")) out += '-';
    out += at(Token::Kind::kDecimal)
               ? without_underscores(take().text)
               : std::to_string(expect(Token::Kind::kInteger, "a JSON literal").value);
  }
}

}  // namespace arbiter::kotodama
