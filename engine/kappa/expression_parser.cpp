#include "engine/kappa/expression_parser.h"

#include <algorithm>
#include <charconv>

#include "engine/codec/json.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

template <typename... Exprs>
std::vector<Expr> list_of(Exprs&&... exprs) {
  std::vector<Expr> list;
  list.reserve(sizeof...(exprs));
  (list.push_back(std::forward<Exprs>(exprs)), ...);
  return list;
}

}  // namespace

/// Counts levels of the tree, which bounds every later recursion over it.
class ExpressionParser::Nested {
 public:
  explicit Nested(ExpressionParser& parser) : parser_(parser) {
    if (parser.nesting_ == kMaxExpressionNesting) {
      parser.refuse(parser.peek().span, "this expression is nested too deeply",
                    fmt::format("the limit is {} levels", kMaxExpressionNesting));
      throw SyntaxError();
    }
    ++parser.nesting_;
  }
  Nested(const Nested&) = delete;
  ~Nested() { --parser_.nesting_; }

 private:
  ExpressionParser& parser_;
};

ExpressionParser::ExpressionParser(std::string_view source, Report& report)
    : report_(report), tokens_(tokenize(source, report)) {}

const Token& ExpressionParser::peek(size_t ahead) const {
  return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
}

const Token& ExpressionParser::advance() {
  const Token& token = peek();
  if (token.kind == Token::Kind::kInvalid) ++faults_;
  if (!at_end()) ++next_;
  return token;
}

bool ExpressionParser::at_logical(std::string_view word, size_t ahead) const {
  const std::string_view text = peek(ahead).text;
  return text == word || std::equal(text.begin(), text.end(), word.begin(), word.end(),
                                    [](char given, char lower) { return given == lower - 32; });
}

bool ExpressionParser::take(std::string_view text) {
  if (!at(text)) return false;
  advance();
  return true;
}

void ExpressionParser::expect(std::string_view text, std::string_view help) {
  if (!take(text)) fail(fmt::format("`{}`", text), help);
}

void ExpressionParser::fail(std::string_view wanted, std::string_view help) {
  ++faults_;
  if (at_end()) {
    const Span last = next_ > 0 ? tokens_[next_ - 1].span : Span{};
    report_.error(last, fmt::format("expected {}, but the text ends", wanted), std::string(help));
  } else if (peek().kind != Token::Kind::kInvalid) {
    const std::string found = peek().kind == Token::Kind::kString
                                  ? "a string"
                                  : fmt::format("`{}`", peek().text.substr(0, kMaxNameBytes));
    report_.error(peek().span, fmt::format("expected {}, but found {}", wanted, found),
                  std::string(at("=") ? "compare with `==`" : help));
  }
  throw SyntaxError();
}

Expr ExpressionParser::refuse(Span span, std::string message, std::string help) {
  ++faults_;
  report_.error(span, std::move(message), std::move(help));
  return {.span = span};
}

Expr ExpressionParser::node(Kind kind, uint32_t begin, std::vector<Expr> operands) const {
  return {
      .kind = kind, .span = {begin, tokens_[next_ - 1].span.end}, .operands = std::move(operands)};
}

std::optional<Operator> ExpressionParser::take_operator(Operator first, Operator last) {
  if (peek().kind != Token::Kind::kSymbol) return std::nullopt;
  for (int op = static_cast<int>(first); op <= static_cast<int>(last); ++op) {
    if (take(symbol_of(static_cast<Operator>(op)))) return static_cast<Operator>(op);
  }
  return std::nullopt;
}

bool ExpressionParser::starts_operand(size_t ahead) const {
  const Token& token = peek(ahead);
  if (token.kind == Token::Kind::kSymbol) return at("(", ahead) || at("[", ahead) || at("-", ahead);
  return token.kind != Token::Kind::kEnd && !at_logical("and", ahead) && !at_logical("or", ahead) &&
         !(at("effects", ahead) && at(":", ahead + 1));
}

Expr ExpressionParser::expression() {
  const Nested nested(*this);
  return logical(Kind::kOr);
}

Expr ExpressionParser::logical(Kind kind) {
  const uint32_t begin = peek().span.begin;
  const auto operand = [&] { return kind == Kind::kOr ? logical(Kind::kAnd) : negation(); };
  const std::string_view word = kind == Kind::kOr ? "or" : "and";
  Expr first = operand();
  if (!at_logical(word)) return first;
  std::vector<Expr> operands = list_of(std::move(first));
  while (at_logical(word)) {
    advance();
    operands.push_back(operand());
  }
  return node(kind, begin, std::move(operands));
}

Expr ExpressionParser::negation() {
  if (!at_logical("not") || !starts_operand(1)) return comparison();
  const Nested nested(*this);
  const uint32_t begin = advance().span.begin;
  return node(Kind::kNot, begin, list_of(negation()));
}

Expr ExpressionParser::comparison() {
  const uint32_t begin = peek().span.begin;
  const auto side = [&] { return arithmetic(Operator::kAdd, Operator::kSubtract); };
  Expr left = side();
  if (const auto op = take_operator(Operator::kEqual, Operator::kGreaterEqual)) {
    Expr expr = node(Kind::kCompare, begin, list_of(std::move(left), side()));
    expr.ops = {*op};
    const Span next = peek().span;
    if (!take_operator(Operator::kEqual, Operator::kGreaterEqual)) return expr;
    refuse(next, "comparisons cannot be chained", "write `a < b and b < c`");
    throw SyntaxError();
  }
  const bool negated = at_logical("not") && (at("in", 1) || at("like", 1));
  if (negated) advance();
  if (!at("in") && !at("like")) return left;
  const Kind kind = advance().text == "in" ? Kind::kIn : Kind::kLike;
  Expr expr = node(kind, begin, list_of(std::move(left), side()));
  if (negated) return node(Kind::kNot, begin, list_of(std::move(expr)));
  return expr;
}

Expr ExpressionParser::arithmetic(Operator first, Operator last) {
  const uint32_t begin = peek().span.begin;
  const auto operand = [&] {
    return first == Operator::kAdd ? arithmetic(Operator::kMultiply, Operator::kRemainder)
                                   : conversion();
  };
  std::vector<Expr> operands = list_of(operand());
  std::vector<Operator> ops;
  while (const auto op = take_operator(first, last)) {
    ops.push_back(*op);
    operands.push_back(operand());
  }
  if (ops.empty()) return std::move(operands.front());
  Expr chain = node(Kind::kArithmetic, begin, std::move(operands));
  chain.ops = std::move(ops);
  return chain;
}

Expr ExpressionParser::conversion() {
  static constexpr std::string_view kHelp = "write `x as text` or `x as decimal(2)`";
  const uint32_t begin = peek().span.begin;
  Expr operand = unary();
  if (!take("as")) return operand;
  if (take("text")) return node(Kind::kAsText, begin, list_of(std::move(operand)));
  if (!take("decimal")) fail("`text` or `decimal`", kHelp);
  expect("(", kHelp);
  Expr places = expression();
  expect(")", kHelp);
  return node(Kind::kAsDecimal, begin, list_of(std::move(operand), std::move(places)));
}

Expr ExpressionParser::unary() {
  const uint32_t begin = peek().span.begin;
  if (take("-")) {
    if (peek().kind == Token::Kind::kInteger) return integer({begin, peek().span.end}, true);
    const Nested nested(*this);
    return node(Kind::kNegate, begin, list_of(unary()));
  }
  if (at("has") && peek(1).kind == Token::Kind::kName && starts_operand(1)) {
    advance();
    return node(Kind::kHas, begin, list_of(name_or_call()));
  }
  return at("if") && starts_operand(1) ? conditional() : primary();
}

Expr ExpressionParser::conditional() {
  static constexpr std::string_view kHelp = "write `if condition then a else b`";
  const Nested nested(*this);
  const uint32_t begin = advance().span.begin;
  Expr condition = expression();
  expect("then", kHelp);
  Expr chosen = expression();
  expect("else", kHelp);
  // The last branch stops at `and` and `or`, so that it cannot swallow a guard's later terms.
  return node(Kind::kIf, begin, list_of(std::move(condition), std::move(chosen), negation()));
}

Expr ExpressionParser::primary() {
  const Token& token = peek();
  if (token.kind == Token::Kind::kInvalid) return {.span = advance().span};
  if (token.kind == Token::Kind::kInteger) return integer(token.span, false);
  if (token.kind == Token::Kind::kString) return string();
  if (at("true") || at("false")) return Expr::constant(advance().text == "true", token.span);
  if (token.kind == Token::Kind::kName && starts_operand(0)) return name_or_call();
  if (take("[")) return node(Kind::kList, token.span.begin, items("]"));
  if (!take("(")) fail("a value", "write a number, a string, a name or a call");
  Expr inner = expression();
  inner.span = {token.span.begin, peek().span.end};
  inner.parenthesised = true;
  expect(")", at(",") ? "a list takes square brackets: `x in [a, b]`" : "close the parenthesis");
  return inner;
}

Expr ExpressionParser::integer(Span span, bool negative) {
  const std::string text = (negative ? "-" : "") + std::string(advance().text);
  int64_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc()) {
    return Expr::constant(number, span);
  }
  return refuse(span, "this integer does not fit 64 bits",
                fmt::format("integers run from {} to {}", INT64_MIN, INT64_MAX));
}

Expr ExpressionParser::string() {
  const Token& token = advance();
  auto text = codec::parse_json(token.text);
  if (!text) {
    return refuse(token.span, "this string has a bad escape or a control character",
                  R"(the escapes are JSON's: \" \\ \n \t \u00e9)");
  }
  if (text->text()->size() > kMaxTextBytes) {
    return refuse(token.span, "this string is too long",
                  fmt::format("the limit is {} bytes", kMaxTextBytes));
  }
  return Expr::constant(*std::move(text), token.span);
}

Expr ExpressionParser::name_or_call() {
  static constexpr std::string_view kHelp = R"(write `event.name` or `event["any name"]`)";
  const uint32_t begin = peek().span.begin;
  std::vector<std::string> path{std::string(advance().text)};
  while (at(".") || at("[")) {
    if (take(".")) {
      if (peek().kind != Token::Kind::kName) fail("a field's name", kHelp);
      path.emplace_back(advance().text);
      continue;
    }
    advance();
    if (peek().kind != Token::Kind::kString) fail("a field's name in quotes", kHelp);
    const Expr name = string();
    path.push_back(name.is_constant() ? *name.value->text() : "");
    expect("]", kHelp);
  }
  Expr expr = take("(") ? node(Kind::kCall, begin, items(")")) : node(Kind::kName, begin, {});
  expr.path = std::move(path);
  return expr;
}

std::vector<Expr> ExpressionParser::items(std::string_view closer) {
  std::vector<Expr> found;
  while (!take(closer)) {
    std::string label;
    if (closer == ")" && peek().kind == Token::Kind::kName && at("=", 1)) {
      label = advance().text;
      advance();
    }
    found.push_back(expression());
    found.back().label = std::move(label);
    if (!at(closer) && !take(",")) {
      fail(fmt::format("`,` or `{}`", closer), "separate items with commas, and close the bracket");
    }
  }
  return found;
}

}  // namespace arbiter::kappa
