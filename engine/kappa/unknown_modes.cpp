#include "engine/kappa/unknown_modes.h"

#include <algorithm>
#include <array>

#include "engine/kappa/literal.h"
#include "engine/kappa/machine.h"
#include "engine/state/memory_state.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

constexpr std::array<std::string_view, 3> kModes = {"normal", "readonly", "admin"};

bool matches_some_mode(const Expr& like) {
  const codec::Map event;
  const DecayRates decay;
  return std::any_of(kModes.begin(), kModes.end(), [&](std::string_view mode) {
    const auto value =
        Machine({.event = event}, {.mode = mode, .decay = decay}, state::MemoryState())
            .evaluate(like);
    return value && *value == codec::Value(true);
  });
}

/// Null when the test is of something else, or names only real modes.
const std::string* unknown_mode_in(const Expr& test) {
  if (test.kind == Kind::kLike) {
    const bool is_vain = test.operands[0].kind == Kind::kMode && !matches_some_mode(test);
    return is_vain ? test.operands[1].value->text() : nullptr;
  }
  const bool is_unequal = test.kind == Kind::kCompare && test.ops[0] == Operator::kNotEqual;
  const Equality equality = as_equality(Literal{&test, !is_unequal});
  if (equality.subject == nullptr || equality.subject->kind != Kind::kMode) return nullptr;
  for (const codec::Value& choice : equality.choices) {
    const std::string* text = choice.text();
    if (text && std::find(kModes.begin(), kModes.end(), *text) == kModes.end()) return text;
  }
  return nullptr;
}

}  // namespace

void warn_of_unknown_modes(const Rule& rule, Report& report) {
  const auto check = [&](const Expr& part) {
    const std::string* mode = unknown_mode_in(part);
    if (mode == nullptr) return;
    report.warn(part.span, fmt::format("the network's mode is never {}", diagnostics::quote(*mode)),
                R"(`mode` is "normal", "readonly" or "admin"; a request's field is `event.mode`)");
  };
  for (const Expr& term : rule.terms) for_each_part(term, check);
  for (const Expr& effect : rule.effects) for_each_part(effect, check);
}

}  // namespace arbiter::kappa
