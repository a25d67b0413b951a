#include "engine/authoring/diff.h"

#include <algorithm>
#include <array>
#include <set>

#include "engine/authoring/confirmation.h"
#include "engine/authoring/syntax_tree.h"
#include "engine/kappa/exit.h"
#include "engine/kappa/meaning.h"
#include "engine/symbolic/evaluator.h"

// Every request is decided by one old rule, or else by one new rule or by none. So for each old
// rule, this runs it on unknown values, and then the new version. Where the verdicts may differ, it
// goes on through the old rules before it, which must not match, and asks for values. Then it does
// the same for each new rule, where no old rule matches.
namespace arbiter::authoring {
namespace {

using kappa::Reason;
using symbolic::Verdict;

/// How often a pair of verdicts is tried for an example in which no effect fails.
constexpr int kMaxAttempts = 40;

/// Equal numbers stand for equal meanings, in both versions.
struct NumberedRule {
  const kappa::Rule* rule = nullptr;
  size_t guard = 0;
  size_t whole = 0;
};
using Order = std::vector<NumberedRule>;

/// The requests that one rule decides.
struct Target {
  bool is_exit = false;
  bool is_old = true;
  const kappa::Rule* rule = nullptr;
  std::span<const NumberedRule> earlier;
  /// Those of the other version, but for any with the guard of an earlier rule.
  std::vector<const kappa::Rule*> rivals;
};

bool may_differ(const Verdict& a, const Verdict& b, symbolic::World& world) {
  if (a.reason != b.reason || a.effects.size() != b.effects.size()) return true;
  if (a.reason == Reason::kRuleRejected) return *a.rule->denial->value != *b.rule->denial->value;
  const auto same_term = [&](const symbolic::Term& x, const symbolic::Term& y) {
    return x.type == y.type && world.are_equal(x, y);
  };
  return !std::equal(a.effects.begin(), a.effects.end(), b.effects.begin(),
                     [&](const Verdict::Effect& x, const Verdict::Effect& y) {
                       return x.callee == y.callee &&
                              std::equal(x.arguments.begin(), x.arguments.end(),
                                         y.arguments.begin(), y.arguments.end(), same_term);
                     });
}

class Differ {
 public:
  Differ(const kappa::Ruleset& before, const kappa::Ruleset& after,
         const symbolic::RequestLimits& limits, const DiffEffort& effort)
      : before_(before), after_(after), limits_(limits), effort_(effort) {}

  RulesDiff run() {
    const std::array<Order, 2> orders = number_rules();
    for (const bool is_exit : {false, true}) {
      std::array<Order, 2> tried = orders;
      for (Order& order : tried) {
        std::erase_if(order, [&](const auto& one) { return is_exit && !names_exit(*one.rule); });
      }
      search_version(tried[0], tried[1], {.is_exit = is_exit, .is_old = true});
      search_version(tried[1], tried[0], {.is_exit = is_exit, .is_old = false});
    }
    std::stable_sort(found_.differences.begin(), found_.differences.end(),
                     [](const Difference& a, const Difference& b) { return a.change < b.change; });
    return std::move(found_);
  }

 private:
  /// The old and the new rule and reason.
  using Pairing = std::tuple<std::string, Reason, std::string, Reason>;
  struct Progress {
    int attempts = 0;
    bool has_example = false;
    std::string doubt;
  };

  std::array<Order, 2> number_rules() {
    both_ = syntax_tree_of(before_);
    const size_t old_count = both_.rules.size();
    for (kappa::Rule& rule : syntax_tree_of(after_).rules) both_.rules.push_back(std::move(rule));
    kappa::number_meanings(both_);
    std::map<std::vector<uint32_t>, size_t> numbers;
    std::array<Order, 2> orders;
    for (const kappa::Rule* rule : kappa::in_trial_order(both_)) {
      std::vector<uint32_t> meanings;
      const auto number = [&](const std::vector<kappa::Expr>& exprs) {
        for (const kappa::Expr& expr : exprs) {
          meanings.push_back(expr.meaning);
          kappa::for_each_part(expr, [&](const kappa::Expr& part) {
            if (part.kind != kappa::Expr::Kind::kAsDecimal) return;
            places_ = std::max(places_, *part.operands[1].value->integer());
          });
        }
        meanings.push_back(0);
        return numbers.emplace(meanings, numbers.size()).first->second;
      };
      NumberedRule numbered{.rule = rule, .guard = number(rule->terms)};
      if (rule->denial) meanings.push_back(rule->denial->meaning);
      numbered.whole = number(rule->effects);
      orders[rule < both_.rules.data() + old_count ? 0 : 1].push_back(numbered);
    }
    number_count_ = numbers.size();
    return orders;
  }

  void search_version(const Order& own, const Order& other, Target target) {
    std::vector<bool> is_earlier(number_count_);
    size_t first_rival = 0;
    for (size_t i = 0; i < own.size(); is_earlier[own[i++].guard] = true) {
      if (is_earlier[own[i].guard]) continue;
      while (first_rival < other.size() && is_earlier[other[first_rival].guard]) ++first_rival;
      target.rule = own[i].rule;
      target.earlier = std::span(own).first(i);
      target.rivals.clear();
      const NumberedRule* twin = nullptr;
      for (size_t j = first_rival; j < other.size() && twin == nullptr; ++j) {
        if (!is_earlier[other[j].guard]) target.rivals.push_back(other[j].rule);
        if (other[j].guard == own[i].guard) twin = &other[j];
      }
      const bool is_plain =
          twin != nullptr &&
          (!target.is_old || (target.rivals.size() == 1 && twin->whole == own[i].whole));
      if (!is_plain) search_rule(target);
    }
  }

  void search_rule(const Target& target) {
    const int64_t allowed = std::min(effort_.for_a_rule, effort_.in_all);
    kappa::Effort effort{allowed};
    progress_.clear();
    std::string cause;
    symbolic::Trail trail;
    do {
      try {
        follow(target, trail, effort);
      } catch (const symbolic::TooWide&) {
        cause = "the arithmetic passes 128 bits";
        trail.abandon_after(trail.position());
      } catch (const symbolic::OutOfEffort&) {
        cause = "there are too many cases to try";
        break;
      }
    } while (trail.next_run());
    effort_.in_all -= allowed - std::max<int64_t>(effort.steps_left, 0);

    std::set<std::pair<std::string, std::string>> doubted;
    for (const auto& [pairing, progress] : progress_) {
      const std::pair rules(std::get<0>(pairing), std::get<2>(pairing));
      if (!progress.has_example && !progress.doubt.empty() && doubted.insert(rules).second) {
        found_.doubts.push_back({rules.first, rules.second, progress.doubt});
      }
    }
    if (cause.empty()) return;
    found_.doubts.push_back(target.is_old ? Doubt{target.rule->name, std::nullopt, cause}
                                          : Doubt{"", target.rule->name, cause});
  }

  void follow(const Target& target, symbolic::Trail& trail, kappa::Effort& effort) {
    symbolic::Path path(trail, effort);
    symbolic::World world(path, limits_, places_);
    symbolic::Evaluator evaluator(path, world);
    const symbolic::TextId tool = world.input(kappa::Expr::Kind::kTool).text;
    path.assume(symbolic::equal_texts(tool, path.constant(kappa::kExitTool)), target.is_exit);

    std::optional<Verdict> own = evaluator.try_rule(*target.rule);
    if (!own) return;
    std::optional<Verdict> other;
    for (size_t i = 0; target.is_old && !other && i < target.rivals.size(); ++i) {
      other = evaluator.try_rule(*target.rivals[i]);
    }
    Verdict before = *std::move(own);
    Verdict after = other.value_or(Verdict());
    if (!target.is_old) std::swap(before, after);
    if (target.is_exit) before.reason = after.reason = Reason::kNone;
    if (!may_differ(before, after, world)) return;

    const auto name = [](const Verdict& verdict) { return verdict.rule ? verdict.rule->name : ""; };
    Progress& progress = progress_[{name(before), before.reason, name(after), after.reason}];
    if (progress.attempts >= kMaxAttempts) return trail.abandon_after(trail.position());
    const size_t fork = trail.position();
    for (size_t i = 0; !target.is_old && i < target.rivals.size(); ++i) {
      if (!evaluator.passes_over(*target.rivals[i])) return;
    }
    for (const NumberedRule& earlier : target.earlier) {
      if (!evaluator.passes_over(*earlier.rule)) return;
    }
    for (const Verdict* verdict : {&before, &after}) {
      for (const auto& [callee, arguments] : verdict->effects) world.favour(callee, arguments);
    }
    world.favour_usual_epochs();
    symbolic::Model model;
    const symbolic::Answer answer = path.solve(model);
    if (answer == symbolic::Answer::kNo) return;
    ++progress.attempts;
    if (answer == symbolic::Answer::kUnknown) {
      progress.doubt = "the conditions were neither solved nor refuted";
    } else if (auto found = confirm(before_, after_, world.scenario_of(model), limits_)) {
      if (found->before.reason == before.reason && found->after.reason == after.reason) {
        progress.attempts = kMaxAttempts;
      }
      progress.has_example = true;
      keep(*std::move(found));
    } else {
      progress.doubt = "they seem to differ, but not on the requests that were built";
    }
    if (progress.attempts >= kMaxAttempts) trail.abandon_after(fork);
  }

  void keep(Difference found) {
    const Pairing pairing{found.before.rule, found.before.reason, found.after.rule,
                          found.after.reason};
    if (shown_.insert(pairing).second) found_.differences.push_back(std::move(found));
  }

  const kappa::Ruleset& before_;
  const kappa::Ruleset& after_;
  symbolic::RequestLimits limits_;
  DiffEffort effort_;
  kappa::Module both_;
  size_t number_count_ = 0;
  int64_t places_ = 0;
  std::map<Pairing, Progress> progress_;
  std::set<Pairing> shown_;
  RulesDiff found_;
};

}  // namespace

RulesDiff diff_rules(const kappa::Ruleset& before, const kappa::Ruleset& after,
                     const symbolic::RequestLimits& limits, const DiffEffort& effort) {
  return Differ(before, after, limits, effort).run();
}

}  // namespace arbiter::authoring
