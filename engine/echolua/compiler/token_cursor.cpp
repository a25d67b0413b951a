#include "engine/echolua/compiler/token_cursor.h"

#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/advice.h"

namespace arbiter::echolua::compiler {

using Kind = Token::Kind;

TokenCursor::TokenCursor(Tree& tree, Report& report)
    : tree_(tree), report_(report), lexer_(tree, report), current_(lexer_.next()) {}

bool TokenCursor::next_is(Kind kind) {
  if (!next_) next_ = lexer_.next();
  return next_->kind == kind;
}

Token TokenCursor::take() {
  previous_ = current_;
  current_ = next_ ? *next_ : lexer_.next();
  next_.reset();
  return previous_;
}

bool TokenCursor::accept(Kind kind) {
  if (!at(kind)) return false;
  take();
  return true;
}

Token TokenCursor::expect(Kind kind) {
  if (at(kind)) return take();
  const std::string wanted = kind == Kind::kName          ? "<name>"
                             : kind == Kind::kEndOfSource ? "<eof>"
                                                          : quoted(spelling_of(kind));
  refuse(wanted + " expected", help_for_missing(kind));
  return current_;
}

void TokenCursor::expect_closer(Kind closer, const Token& opener) {
  if (accept(closer) || report_.has_errors()) return;
  const std::string_view opening = spelling_of(opener.kind);
  std::string problem = quoted(spelling_of(closer)) + " expected";
  if (opener.line != current_.line) {
    problem += fmt::format(" (to close '{}' at line {})", opening, opener.line);
  }
  std::string help =
      fmt::format("the `{}` on line {} has no `{}`", opening, opener.line, spelling_of(closer));
  if (closer == Kind::kCloseBrace && !at(Kind::kEndOfSource)) help += ", or a comma is missing";
  if (opener.kind == Kind::kIf) help += "; `else if` needs an `end` of its own, unlike `elseif`";
  if (at(Kind::kEndOfSource)) {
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
  current_.kind = Kind::kEndOfSource;
  next_.reset();
}

std::string TokenCursor::near() const {
  if (at(Kind::kEndOfSource)) return "<eof>";
  const std::string_view text = tree_.text(current_.span);
  const auto first = static_cast<uint8_t>(text.front());
  return first < ' ' || first > '~' ? fmt::format("'<\\{}>'", first) : quoted(text);
}

std::string_view TokenCursor::help_for_missing(Kind kind) const {
  if (kind == Kind::kName && current_.kind <= Kind::kWhile) {
    return "a keyword cannot be a name; as a key, write it in quotes: t[\"end\"]";
  }
  if (kind == Kind::kThen || kind == Kind::kDo) {
    if (at(Kind::kAssign)) return "write `==` to compare";
    return "write `if condition then ... end`, and a loop with `do ... end`";
  }
  if (kind == Kind::kEndOfSource) {
    return at(Kind::kEnd) ? "no block is open here" : "`return` must be last in its block";
  }
  return {};
}

}  // namespace arbiter::echolua::compiler
