#include "engine/kappa/unguarded_folds.h"

#include <algorithm>

#include "engine/kappa/machine.h"
#include "engine/kappa/tools.h"
#include "engine/state/memory_state.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

template <typename Test>
bool has_part(const Expr& expr, const Test& test) {
  bool found = false;
  for_each_part(expr, [&](const Expr& part) { found = found || test(part); });
  return found;
}

template <typename Test>
bool has_part(const std::vector<Expr>& exprs, const Test& test) {
  return std::any_of(exprs.begin(), exprs.end(),
                     [&](const Expr& expr) { return has_part(expr, test); });
}

bool is_field(const Expr& expr, std::string_view name) {
  return expr.kind == Kind::kField && expr.path.front() == name;
}

bool differs_between_registrations(const Expr& part) {
  for (const auto* name :
       {"name", "fold_root", "fuel_per_entry", "max_state_bytes", "elc", "source_map"}) {
    if (is_field(part, name)) return true;
  }
  return part.kind == Kind::kCaller || part.kind == Kind::kMode || part.kind == Kind::kNow ||
         part.kind == Kind::kEpoch ||
         (part.signature != nullptr && part.signature->role == Signature::Role::kQuery);
}

bool may_match_a_registration(const Rule& rule) {
  const codec::Map event;
  const DecayRates decay;
  const std::vector<const Expr*> terms = conjuncts_of(rule);
  return std::all_of(terms.begin(), terms.end(), [&](const Expr* term) {
    if (has_part(*term, differs_between_registrations)) return true;
    const auto value =
        Machine({.tool = kRegisterFoldTool, .event = event}, {.decay = decay}, state::MemoryState())
            .evaluate(*term);
    return value && *value != codec::Value(false) && *value != codec::Value(0);
  });
}

bool tests_caller_or_program(const Expr& part) {
  if (part.kind != Kind::kCompare && part.kind != Kind::kIn && part.kind != Kind::kLike)
    return false;
  return std::any_of(part.operands.begin(), part.operands.end(), [](const Expr& side) {
    return side.kind == Kind::kCaller || is_field(side, "fold_root");
  });
}

/// `--json` prints a root bare, and a pin that is copied from there would never match.
void warn_if_bare_root(const Expr& part, Report& report) {
  if (part.kind != Kind::kCompare) return;
  for (const size_t side : {0, 1}) {
    const Expr& other = part.operands[1 - side];
    if (!is_field(part.operands[side], "fold_root") || !other.is_constant()) continue;
    const std::string* root = other.value->text();
    if (root != nullptr && !root->starts_with("sha256:"))
      report.warn(other.span, "no fold has this root", "a fold's root starts with `sha256:`");
  }
}

}  // namespace

void warn_of_unguarded_folds(const Module& module, Report& report) {
  for (const Rule& rule : module.rules) {
    for (const Expr& term : rule.terms)
      for_each_part(term, [&](const Expr& part) { warn_if_bare_root(part, report); });
  }
  const auto is_fold_read = [](const Expr& part) { return part.calls(Callee::kFold); };
  if (std::none_of(module.rules.begin(), module.rules.end(), [&](const Rule& rule) {
        return has_part(rule.terms, is_fold_read) || has_part(rule.effects, is_fold_read);
      })) {
    return;
  }
  std::vector<const Rule*> open;
  for (const Rule& rule : module.rules) {
    if (!may_match_a_registration(rule)) continue;
    const bool is_guarded = has_part(rule.terms, tests_caller_or_program);
    if (rule.is_ban && is_guarded) return;
    if (!rule.denial && !is_guarded) open.push_back(&rule);
  }
  for (const Rule* rule : open) {
    report.warn(rule->name_span,
                fmt::format("{} lets anyone register any fold, so whoever takes a name first "
                            "decides what `state.fold` reads",
                            rule->name),
                "for `fold.register`, test `caller`, or else `event.fold_root` and both limits");
  }
}

}  // namespace arbiter::kappa
