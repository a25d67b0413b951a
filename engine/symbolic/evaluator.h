#pragma once

#include "engine/symbolic/calculator.h"
#include "engine/symbolic/world.h"

namespace arbiter::symbolic {

/// What a rule does before its effects are applied, or that no rule matched.
struct Verdict {
  struct Effect {
    kappa::Callee callee = kappa::Callee::kSet;
    std::vector<Term> arguments;
  };

  const kappa::Rule* rule = nullptr;
  kappa::Reason reason = kappa::Reason::kNoRuleMatched;
  std::vector<Effect> effects;
};

/// engine/kappa/machine.h, on a World: the same order, faults and budgets.
class Evaluator {
 public:
  Evaluator(Path& path, World& world) : path_(path), world_(world), calculator_(path) {}

  /// Nothing when its guard is false.
  std::optional<Verdict> try_rule(const kappa::Rule& rule);
  /// Whether its guard is false, without a fault.
  bool passes_over(const kappa::Rule& rule);

 private:
  bool guard(const kappa::Rule& rule);
  bool condition(const kappa::Expr& expr);
  Term value(const kappa::Expr& expr);
  Term constant(const codec::Value& content);
  bool comparison(const kappa::Expr& expr);
  bool membership(const kappa::Expr& expr);
  bool like(const kappa::Expr& expr);
  Linear as_decimal(const kappa::Expr& expr);
  std::vector<Term> arguments_of(const kappa::Expr& call);
  Term call(const kappa::Expr& expr);

  void charge(const Linear& ops);
  /// Makes a field's Term a plain one, if it has that type.
  bool has_type(Term& term, kappa::Type type);
  Term with_type(Term term, std::initializer_list<kappa::Type> types);
  Linear integer(Term term) { return with_type(std::move(term), {kappa::Type::kInteger}).number; }
  Term as_text(Term term);
  void make_comparable(Term& a, Term& b);

  Path& path_;
  World& world_;
  Calculator calculator_;
  Linear ops_;
  size_t call_depth_ = 0;
};

}  // namespace arbiter::symbolic
