#include "engine/authoring/coverage.h"

#include "engine/authoring/syntax_tree.h"
#include "engine/kappa/printer.h"

namespace arbiter::authoring {

Coverage::Coverage(const kappa::Ruleset& rules) {
  const Lines lines(rules.source());
  for (const kappa::Rule& rule : syntax_tree_of(rules).rules) {
    by_name_[rule.name] = rules_.size();
    Rule& covered = rules_.emplace_back(Rule{rule.name, lines.of(rule.name_span)});
    for (const kappa::Expr& term : rule.terms) {
      covered.terms.push_back({kappa::print_short(term), lines.of(term.span), !varies(term)});
    }
  }
}

void Coverage::add(const kappa::Explanation& explanation) {
  using Outcome = kappa::RuleTrace::Result;
  for (const kappa::RuleTrace& trace : explanation) {
    Rule& rule = rules_[by_name_.at(trace.rule)];
    if (trace.result == Outcome::kMatched) ++rule.matched;
    // All before the term that stopped it were true; all were, if it stopped at an effect.
    for (Term& term : rule.terms) {
      if (term.line == trace.line && term.text == trace.term) {
        if (trace.result == Outcome::kFailed) ++term.failed;
        break;
      }
      ++term.held;
    }
  }
}

Coverage::Share Coverage::of_rules() const {
  Share share{.total = rules_.size()};
  for (const Rule& rule : rules_) share.covered += rule.matched > 0 ? 1 : 0;
  return share;
}

Coverage::Share Coverage::of_terms() const {
  Share share;
  for (const Rule& rule : rules_) {
    for (const Term& term : rule.terms) {
      if (term.is_constant) continue;
      share.total += 2;
      share.covered += (term.held > 0 ? 1 : 0) + (term.failed > 0 ? 1 : 0);
    }
  }
  return share;
}

}  // namespace arbiter::authoring
