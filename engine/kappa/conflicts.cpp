#include "engine/kappa/conflicts.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "engine/kappa/exit.h"
#include "engine/kappa/guard_bounds.h"
#include "engine/kappa/meaning.h"
#include "engine/kappa/overlap.h"
#include "engine/kappa/printer.h"
#include "engine/kappa/witness.h"

namespace arbiter::kappa {
namespace {

// Whether a ruleset loads depends on the first two, so they change only with kEngineVersion.
constexpr int64_t kStepsPerSearch = 2'000'000;
constexpr int64_t kStepsForTies = 100'000'000;
constexpr int64_t kStepsForWarnings = 10'000'000;
constexpr int kMaxWitnessTries = 16;

/// `tool == "network.exit"`.
Expr exit_test() {
  Expr tool{.kind = Expr::Kind::kTool, .type = Type::kText, .path = {"tool"}};
  tool.meaning = meaning_of_input(tool.kind);
  Expr test{.kind = Expr::Kind::kCompare, .type = Type::kBoolean, .ops = {Operator::kEqual}};
  test.operands = {tool, Expr::constant(kExitTool, {})};
  return test;
}

std::vector<std::vector<Literal>> guards_of(std::span<const Rule* const> rules) {
  std::vector<std::vector<Literal>> guards;
  for (const Rule* rule : rules) guards.push_back(literals_of(*rule));
  return guards;
}

/// Rules are named by their positions in the trial order.
class Conflicts {
 public:
  Conflicts(std::span<const Rule* const> rules, Report& report)
      : rules_(rules), report_(report), guards_(guards_of(rules)), bounds_(guards_) {
    std::map<std::vector<uint32_t>, size_t> outcomes;
    for (const Rule* rule : rules) {
      std::vector<uint32_t> meanings;
      for (const Expr& effect : rule->effects) meanings.push_back(effect.meaning);
      if (rule->denial) meanings.push_back(rule->denial->meaning);
      outcomes_.push_back(outcomes.emplace(std::move(meanings), outcomes.size()).first->second);
      sees_exit_.push_back(names_exit(*rule));
    }
  }

  void check() {
    size_t first_peer = 0;  // Of the rules that are no bans and have as many terms.
    for (size_t later = 0; later < rules_.size(); ++later) {
      const Rule& peer = *rules_[first_peer];
      if (peer.is_ban || peer.terms.size() != rules_[later]->terms.size()) first_peer = later;
      if (!refuse_tie(first_peer, later)) warn(later, first_peer);
      if (for_ties_.exhausted() || report_.error_count() > Report::kMaxShown) return;
    }
  }

 private:
  /// What must hold for a request to be put to both rules and match both.
  std::vector<Literal> both(size_t first, size_t second) const {
    std::vector<Literal> claims = guards_[first];
    if (second != first)
      claims.insert(claims.end(), guards_[second].begin(), guards_[second].end());
    if (!sees_exit_[first] || !sees_exit_[second]) claims.push_back({&exit_test_, false});
    return claims;
  }

  static Overlap search(std::span<const Literal> claims, Effort& total,
                        const std::function<bool(Constraints&)>& is_enough = nullptr) {
    const int64_t allowed = std::min(kStepsPerSearch, total.steps_left);
    Effort effort{allowed};
    const Overlap found = find_overlap(claims, effort, is_enough);
    total.steps_left -= allowed - effort.steps_left;
    return found;
  }

  bool refuse_tie(size_t first_peer, size_t later) {
    for (size_t earlier = first_peer; earlier < later; ++earlier) {
      if (outcomes_[earlier] == outcomes_[later] || bounds_.apart(earlier, later)) continue;
      const Rule& first = *rules_[earlier];
      const Rule& second = *rules_[later];
      std::optional<std::string> witness;
      int tries = 0;
      const Overlap overlap = search(both(earlier, later), for_ties_, [&](Constraints& way) {
        witness = describe_witness(way.samples(), first, second);
        return witness || ++tries == kMaxWitnessTries;
      });
      if (overlap == Overlap::kNone) continue;
      std::string evidence = "nothing in their guards shows that no request matches both";
      if (overlap == Overlap::kUndecided) {
        evidence = fmt::format(
            "the guards are too many or too intricate to tell apart: the limit is {} steps {}",
            for_ties_.exhausted() ? kStepsForTies : kStepsPerSearch,
            for_ties_.exhausted() ? "in all" : "for a pair");
      }
      if (witness) evidence = "both match " + *witness;
      report_.error(
          second.name_span,
          fmt::format("{} ties with {}: both have {} term{}, and their effects differ", second.name,
                      first.name, first.terms.size(), first.terms.size() == 1 ? "" : "s"),
          evidence +
              "\nmake the guards exclude each other, or add a term to the one that should win");
      return true;
    }
    return false;
  }

  void warn(size_t later, size_t first_peer) {
    const Rule& rule = *rules_[later];
    if (for_warnings_.exhausted()) return;
    if (search(both(later, later), for_warnings_) == Overlap::kNone) {
      return report_.warn(rule.name_span, fmt::format("{} can never match", rule.name),
                          "no request makes all of its terms true");
    }
    for (size_t earlier = 0; earlier < later && !for_warnings_.exhausted(); ++earlier) {
      if (bounds_.apart(earlier, later)) continue;
      const Rule& other = *rules_[earlier];
      if ((sees_exit_[earlier] || !sees_exit_[later]) && !unimplied_term(later, earlier, true)) {
        return report_.warn(
            rule.name_span, fmt::format("{} is never reached", rule.name),
            fmt::format("{} is tried first, and matches or faults whenever this would match",
                        other.name));
      }
      if (earlier < first_peer && rule.denial && !other.denial) warn_of_bypass(earlier, later);
    }
  }

  void warn_of_bypass(size_t admitting, size_t denying) {
    if (search(both(admitting, denying), for_warnings_) != Overlap::kPossible) return;
    const Expr* term = unimplied_term(admitting, denying, false);
    if (term == nullptr) return;
    const Rule& rule = *rules_[admitting];
    const std::string& denier = rules_[denying]->name;
    report_.warn(
        rule.name_span,
        fmt::format("{} has more terms than {}, so it admits requests that {} would deny",
                    rule.name, denier, denier),
        fmt::format("make {} a `forbid`; or, if this is an exception to it, repeat `{}` here",
                    denier, print_short(*term)));
  }

  /// A term of `other` that may fail where `rule` matches. `doubt_counts` takes undecided ones too.
  const Expr* unimplied_term(size_t rule, size_t other, bool doubt_counts) {
    std::vector<Literal> claims = both(rule, rule);
    claims.emplace_back();
    for (const Expr* term : conjuncts_of(*rules_[other])) {
      claims.back() = {term, false};
      const Overlap overlap = search(claims, for_warnings_);
      if (overlap == Overlap::kPossible) return term;
      if (overlap == Overlap::kUndecided) return doubt_counts ? term : nullptr;
    }
    return nullptr;
  }

  std::span<const Rule* const> rules_;
  Report& report_;
  std::vector<std::vector<Literal>> guards_;
  GuardBounds bounds_;
  std::vector<size_t> outcomes_;  ///< Equal for rules with the same effects.
  std::vector<bool> sees_exit_;
  Expr exit_test_ = exit_test();
  Effort for_ties_{kStepsForTies};
  Effort for_warnings_{kStepsForWarnings};
};

}  // namespace

void check_conflicts(std::span<const Rule* const> rules, Report& report) {
  Conflicts(rules, report).check();
}

}  // namespace arbiter::kappa
