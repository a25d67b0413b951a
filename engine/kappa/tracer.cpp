#include "engine/kappa/tracer.h"

#include <algorithm>
#include <set>

#include "engine/kappa/printer.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

constexpr size_t kMaxValues = 12;
constexpr size_t kMaxEvaluations = 4 * kMaxValues;

const Expr& holder_of(const Expr& part, const Rule& rule) {
  for (const std::vector<Expr>* exprs : {&rule.terms, &rule.effects}) {
    for (const Expr& expr : *exprs) {
      if (expr.span.begin <= part.span.begin && part.span.begin < expr.span.end) return expr;
    }
  }
  return part;
}

/// Literals show their own value, and conditions follow from their parts.
bool is_worth_showing(const Expr& part) {
  if (part.is_constant()) return !part.path.empty();
  if (part.kind == Kind::kCall) return part.signature->role != Signature::Role::kEffect;
  return part.type != Type::kBoolean && part.type != Type::kOther;
}

}  // namespace

Tracer::Tracer(std::string_view source, const Inputs& inputs, const Context& context,
               const state::View& state, Explanation& explanation)
    : machine_(inputs, context, state), explanation_(explanation) {
  for (size_t end = 0; (end = source.find('\n', end)) != std::string_view::npos; ++end) {
    line_ends_.push_back(end);
  }
}

void Tracer::matched(const Rule& rule) {
  explanation_.push_back({.rule = rule.name, .line = line_of(rule.name_span)});
}

void Tracer::stopped(const Rule& rule, const Expr& part, RuleTrace::Result result) {
  const Expr& term = holder_of(part, rule);
  explanation_.push_back(
      {rule.name, line_of(term.span), result, print_short(term), values_in(term)});
}

uint32_t Tracer::line_of(Span span) const {
  const auto end = std::lower_bound(line_ends_.begin(), line_ends_.end(), span.begin);
  return static_cast<uint32_t>(end - line_ends_.begin() + 1);
}

std::vector<RuleTrace::TracedValue> Tracer::values_in(const Expr& term) {
  std::vector<RuleTrace::TracedValue> values;
  std::set<uint32_t> seen;
  for_each_part(term, [&](const Expr& part) {
    if (values.size() == kMaxValues || seen.size() == kMaxEvaluations || !is_worth_showing(part) ||
        !seen.insert(part.meaning).second) {
      return;
    }
    if (const auto value = machine_.evaluate(part)) {
      values.push_back({print_short(part), print_short(*value)});
    } else if (part.kind == Kind::kField) {
      values.push_back({print_short(part), "absent"});
    }
  });
  return values;
}

}  // namespace arbiter::kappa
