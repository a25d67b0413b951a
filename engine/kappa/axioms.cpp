#include "engine/kappa/axioms.h"

#include <algorithm>

#include <fmt/core.h>

#include "engine/kappa/exit.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/ranges.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

constexpr int64_t kMaxPenaltyWithoutNotice = 1000;
constexpr int64_t kMaxExitShareBps = 1000;
constexpr int64_t kStepsPerPart = 200;

/// The kinds of way by which a condition can come out as it must: a bit for each sum of the flags.
struct Paths {
  static constexpr unsigned kNamesCaller = 1;
  static constexpr unsigned kTestsAction = 2;

  unsigned kinds = 0;

  static Paths one(unsigned flags) { return {1U << flags}; }
  bool has(unsigned flags) const { return (kinds >> flags & 1) != 0; }
  Paths either(Paths other) const { return {kinds | other.kinds}; }
  Paths both(Paths other) const {
    Paths joined;
    for (unsigned a = 0; a < 4; ++a) {
      for (unsigned b = 0; b < 4; ++b) {
        if (has(a) && other.has(b)) joined = joined.either(one(a | b));
      }
    }
    return joined;
  }
};

struct Outcomes {
  Paths holding;
  Paths failing;

  Outcomes swapped_if(bool swap) const { return swap ? Outcomes{failing, holding} : *this; }
};

bool is_caller(const Expr& expr) {
  return expr.kind == Kind::kCaller || (expr.kind == Kind::kAsText && is_caller(expr.operands[0]));
}

bool names_caller(Literal literal) {
  const std::vector<Expr>& parts = literal.expr->operands;
  if (literal.holds && literal.expr->kind == Kind::kIn && parts[1].kind == Kind::kList) {
    const std::vector<Expr>& items = parts[1].operands;
    const bool by_subject = is_caller(parts[0]);
    return (by_subject || parts[0].is_constant()) &&
           std::any_of(items.begin(), items.end(), [&](const Expr& item) {
             return by_subject ? item.is_constant() : is_caller(item);
           });
  }
  const auto [subject, choices] = as_equality(literal);
  // `caller == ""` is a request from nobody.
  return !choices.empty() && is_caller(*subject) && choices.back() != codec::Value("");
}

Outcomes outcomes_of(const Expr& condition) {
  const auto [expr, holds] = simplified({&condition});
  const std::vector<Expr>& parts = expr->operands;
  if (expr->kind == Kind::kAnd || expr->kind == Kind::kOr) {
    const bool is_or = expr->kind == Kind::kOr;
    Outcomes all{Paths::one(0), {}};
    for (const Expr& part : parts) {
      const Outcomes one = outcomes_of(part).swapped_if(is_or);
      all = {all.holding.both(one.holding), all.failing.either(one.failing)};
    }
    return all.swapped_if(is_or == holds);
  }
  if (expr->kind == Kind::kIf) {
    const Outcomes test = outcomes_of(parts[0]);
    const Outcomes then = outcomes_of(parts[1]);
    const Outcomes otherwise = outcomes_of(parts[2]);
    return Outcomes{test.holding.both(then.holding).either(test.failing.both(otherwise.holding)),
                    test.holding.both(then.failing).either(test.failing.both(otherwise.failing))}
        .swapped_if(!holds);
  }
  if (expr->is_constant() && expr->type != Type::kText) {
    const bool value =
        expr->value->boolean() ? *expr->value->boolean() : *expr->value->integer() != 0;
    return Outcomes{Paths::one(0), {}}.swapped_if(value != holds);
  }
  unsigned flags = 0;
  if (expr->kind != Kind::kHas) {
    for_each_part(*expr, [&](const Expr& part) {
      if (part.kind == Kind::kTool || part.is_event_type()) flags = Paths::kTestsAction;
    });
  }
  return {Paths::one(flags | (names_caller({expr, holds}) ? Paths::kNamesCaller : 0)),
          Paths::one(flags | (names_caller({expr, !holds}) ? Paths::kNamesCaller : 0))};
}

void check_authority(const Rule& rule, Report& report) {
  if (rule.denial) return;
  Paths paths = Paths::one(0);
  for (const Expr& term : rule.terms) paths = paths.both(outcomes_of(term).holding);
  if (!paths.has(Paths::kNamesCaller)) return;
  report.error(rule.name_span, fmt::format("{} lets a named caller do anything", rule.name),
               "say what the caller may do: `and tool == \"...\"`, or test `event.type`", "AX-03");
}

bool may_hit_one_score(const Expr& a, const Expr& b) {
  const auto differ = [&](size_t index) {
    const Expr& one = a.operands[index];
    const Expr& other = b.operands[index];
    return one.is_constant() && other.is_constant() && one.type == other.type &&
           one.meaning != other.meaning;
  };
  return !differ(0) && !differ(1);
}

/// The axioms on effects, which rest on the most that an amount can be once the guard holds.
class EffectCheck {
 public:
  EffectCheck(const Rule& rule, Report& report)
      : rule_(rule), report_(report), guard_(literals_of(rule)), ranges_(effort_) {
    for (const std::vector<Expr>* exprs : {&rule.terms, &rule.effects}) {
      for (const Expr& expr : *exprs) {
        for_each_part(expr, [&](const Expr&) { effort_.steps_left += kStepsPerPart; });
      }
    }
    // The guard gets half, so that a tangled one cannot starve an amount that needs no facts.
    const int64_t half = effort_.steps_left /= 2;
    ranges_.assume(guard_);
    effort_.steps_left = half;
  }

  void run() {
    const bool has_notice = std::any_of(guard_.begin(), guard_.end(), [](Literal literal) {
      return literal.holds && literal.expr->calls(Callee::kOverdue);
    });
    const bool on_exit = names_exit(rule_);
    if (on_exit && rule_.denial) refuse_on_exit(rule_.denial->span, "be denied");
    for (const Expr& effect : rule_.effects) {
      if (effect.calls(Callee::kSlash)) {
        if (on_exit) refuse_on_exit(effect.span, "be slashed");
        if (!has_notice) refuse_without_notice(effect.span, "stake is slashed");
      } else if (effect.calls(Callee::kReward)) {
        bounded_amount(effect);
      } else if (effect.calls(Callee::kPenalize)) {
        penalty(effect, has_notice, on_exit);
      }
    }
  }

 private:
  struct Penalty {
    const Expr* effect;
    int64_t points;
    int64_t share_bps;
  };

  void refuse_on_exit(Span span, std::string_view what) {
    report_.error(span, fmt::format("a caller who exits cannot {}", what),
                  "an exit may cost up to `bps_mul(reputation.score(actor, domain), 1000)`",
                  "AX-06");
  }

  void refuse_without_notice(Span span, std::string_view what) {
    report_.error(span, fmt::format("{} without notice", what),
                  "add the term `obligation.overdue(id)` to the guard", "AX-04");
  }

  /// Nothing after an error.
  std::optional<int64_t> bounded_amount(const Expr& effect) {
    const Expr& amount = effect.operands.back();
    const int64_t most = ranges_.of(amount).high;
    if (most <= kWholeBps) return std::max<int64_t>(most, 0);
    report_.error(amount.span, fmt::format("this change to a score can pass {}", kWholeBps),
                  "bound it in the guard, or with `cap(amount, 1000)`", "AX-02");
    return std::nullopt;
  }

  void penalty(const Expr& effect, bool has_notice, bool on_exit) {
    const std::optional<int64_t> points = bounded_amount(effect);
    if (!points) return;
    penalties_.push_back({&effect, *points, on_exit ? share_of_score(effect) : 0});
    Penalty total{};
    for (const Penalty& one : penalties_) {
      if (!may_hit_one_score(*one.effect, effect)) continue;
      total.points += one.points;
      total.share_bps += one.share_bps;
    }
    if (total.share_bps > kMaxExitShareBps) refuse_on_exit(effect.span, "lose over 10% of a score");
    if (total.points > kMaxPenaltyWithoutNotice && !has_notice) {
      refuse_without_notice(effect.span, fmt::format("a score can lose {}, which is over {},",
                                                     total.points, kMaxPenaltyWithoutNotice));
    }
  }

  static bool is_score_of(const Expr& expr, const Expr& penalty) {
    return expr.calls(Callee::kScore) && expr.operands[0].meaning == penalty.operands[0].meaning &&
           expr.operands[1].meaning == penalty.operands[1].meaning;
  }

  int64_t share_of_score(const Expr& penalty) const {
    int64_t least_score = 0;
    for (const Literal literal : guard_) {
      for (const Expr& side : literal.expr->operands) {
        if (is_score_of(side, penalty)) least_score = std::max(least_score, ranges_.of(side).low);
      }
    }
    return share(penalty.operands.back(), penalty, least_score);
  }

  /// The most that `amount` can be, in basis points of the score, rounded up. kAny is no bound.
  int64_t share(const Expr& amount, const Expr& penalty, int64_t least_score) const {
    const auto of = [&](const Expr& part) { return share(part, penalty, least_score); };
    const std::vector<Expr>& parts = amount.operands;
    const int64_t most = ranges_.of(amount).high;
    int64_t bound = most <= 0 ? 0 : scaled(kWholeBps, most, least_score);
    if (is_score_of(amount, penalty)) {
      bound = std::min(bound, kWholeBps);
    } else if (amount.calls(Callee::kMin) || amount.calls(Callee::kCap)) {
      for (const Expr& part : parts) bound = std::min(bound, of(part));
    } else if (amount.kind == Kind::kIf) {
      bound = std::min(bound, std::max(of(parts[1]), of(parts[2])));
    } else if (amount.calls(Callee::kBpsMul)) {
      bound = std::min({bound, scaled(of(parts[0]), factor(parts[1]), kWholeBps),
                        scaled(of(parts[1]), factor(parts[0]), kWholeBps)});
    } else if (amount.kind == Kind::kArithmetic) {
      int64_t chain = of(parts[0]);
      for (size_t i = 1; i < parts.size(); ++i) {
        const Operator op = amount.ops[i - 1];
        const int64_t least = ranges_.of(parts[i]).low;
        if (op == Operator::kMultiply) {
          chain = scaled(chain, factor(parts[i]), 1);
        } else if (op == Operator::kDivide) {
          chain = scaled(chain, 1, least);
        } else if (op != Operator::kSubtract || least < 0) {
          chain = kAny;
        }
      }
      bound = std::min(bound, chain);
    }
    return bound;
  }

  int64_t factor(const Expr& expr) const {
    const Range range = ranges_.of(expr);
    return range.low < 0 ? kAny : range.high;
  }

  static int64_t scaled(int64_t bps, int64_t times, int64_t over) {
    if (bps >= kAny || times >= kAny || over < 1) return kAny;
    return std::min(kAny, bps * times / over + (bps * times % over != 0 ? 1 : 0));
  }

  static constexpr int64_t kAny = INT32_MAX;

  const Rule& rule_;
  Report& report_;
  std::vector<Literal> guard_;
  Effort effort_;
  Ranges ranges_;
  std::vector<Penalty> penalties_;
};

}  // namespace

void check_axioms(const Rule& rule, Report& report) {
  check_authority(rule, report);
  EffectCheck(rule, report).run();
}

}  // namespace arbiter::kappa
