#include "engine/echolua/compiler/token_cursor.h"

#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/advice.h"

namespace arbiter::echolua::compiler {

using TokenKind = Token::Kind;

TokenCursor::TokenCursor(Tree& tree, Report& report)
    : tree_(tree), report_(report), lexer_(tree, report), current_(lexer_.next()) {}

bool TokenCursor::next_is(TokenKind kind) {
  if (!next_) next_ = lexer_.next();
  return next_->kind == kind;
}

Token TokenCursor::take() {
  previous_ = current_;
  current_ = next_ ? *next_ : lexer_.next();
  next_.reset();
  return previous_;
}

bool TokenCursor::accept(TokenKind kind) {
  if (!at(kind)) return false;
  take();
  return true;
}

Token TokenCursor::expect(TokenKind kind) {
  if (at(kind)) return take();
  const std::string wanted = kind == TokenKind::kName          ? "<name>"
                             : kind == TokenKind::kEndOfSource ? "<eof>"
                                                               : quoted(spelling_of(kind));
  refuse(wanted + " expected", help_for_missing(kind));
  return current_;
}

void TokenCursor::expect_closer(TokenKind closer, const Token& opener) {
  if (accept(closer) || report_.has_errors()) return;
  const std::string_view opening = spelling_of(opener.kind);
  std::string problem = quoted(spelling_of(closer)) + " expected";
  if (opener.line != current_.line) {
    problem += fmt::format(" (to close '{}' at line {})", opening, opener.line);
  }
  std::string help =
      fmt::format("the `{}` on line {} has no `{}`", opening, opener.line, spelling_of(closer));
  if (closer == TokenKind::kCloseBrace && !at(TokenKind::kEndOfSource))
    help += ", or a comma is missing";
  if (opener.kind == TokenKind::kIf)
    help += "; `else if` needs an `end` of its own, unlike `elseif`";
  if (at(TokenKind::kEndOfSource)) {
    // The end of the source says nothing about where the mistake is.
    refuse_at(opener.span, problem + " near <eof>", help);
  } else {
    refuse(problem, help);
  }
}

void TokenCursor::refuse(std::string_view problem, std::string_view help) {
  if (report_.has_errors()) return;
  const std::string_view advice = advice_on_habit(tree_.source, previous_, current_);
  refuse_at(current_.span, fmt::format("{} near {}", problem, near()),
            advice.empty() ? help : advice);
}

void TokenCursor::refuse_at(Span span, std::string message, std::string_view help) {
  if (!report_.has_errors()) report_.error(span, std::move(message), std::string(help));
  current_.kind = TokenKind::kEndOfSource;
  next_.reset();
}

std::string TokenCursor::near() const {
  if (at(TokenKind::kEndOfSource)) return "<eof>";
  const std::string_view text = tree_.text(current_.span);
  const auto first = static_cast<uint8_t>(text.front());
  return first < ' ' || first > '~' ? fmt::format("'<\\{}>'", first) : quoted(text);
}

std::string_view TokenCursor::help_for_missing(TokenKind kind) const {
  if (kind == TokenKind::kName && current_.kind <= TokenKind::kWhile) {
    return "a keyword cannot be a name; as a key, write it in quotes: t[\"end\"]";
  }
  if (kind == TokenKind::kThen || kind == TokenKind::kDo) {
    if (at(TokenKind::kAssign)) return "write `==` to compare";
    return "write `if condition then ... end`, and a loop with `do ... end`";
  }
  if (kind == TokenKind::kEndOfSource) {
    return at(TokenKind::kEnd) ? "no block is open here" : "`return` must be last in its block";
  }
  return {};
}

}  // namespace arbiter::echolua::compiler
