#include "engine/kappa/unfed_counts.h"

#include <algorithm>
#include <set>

#include "engine/kappa/machine.h"
#include "engine/state/memory_state.h"

namespace arbiter::kappa {
namespace {

/// A warning is not worth a slow load.
constexpr size_t kMaxCountComparisons = 5'000'000;

/// An argument as text, as keys compare; nothing when it varies.
using Part = std::optional<std::string>;
/// The parts of a key, then the window.
using Counter = std::vector<Part>;

Part part_of(const Expr& argument) {
  if (varies(argument)) return std::nullopt;
  const codec::Map event;
  const DecayRates decay;
  const auto value =
      Machine({.event = event}, {.decay = decay}, state::MemoryState()).evaluate(argument);
  if (value && value->text() != nullptr) return *value->text();
  if (value && value->integer() != nullptr) return std::to_string(*value->integer());
  return std::nullopt;
}

Counter counter_of(const Expr& call) {
  Counter counter;
  for (const Expr& argument : call.operands) counter.push_back(part_of(argument));
  return counter;
}

bool may_equal(const Part& a, const Part& b) {
  return !a || !b || *a == *b;
}

/// Empty when one of the ticks may feed the count.
std::string help_for(const Counter& count, const std::set<Counter>& ticks) {
  const Counter* with_same_key = nullptr;
  for (const Counter& tick : ticks) {
    if (!std::equal(count.begin(), count.end() - 1, tick.begin(), tick.end() - 1, may_equal)) {
      continue;
    }
    if (may_equal(count.back(), tick.back())) return "";
    with_same_key = &tick;
  }
  if (with_same_key == nullptr) return "add a `state.tick` effect with the same key and window";
  return fmt::format("this key is ticked with window={}, and each window has a count of its own",
                     diagnostics::printable(with_same_key->back().value_or("")));
}

}  // namespace

void warn_of_unfed_counts(const Module& module, Report& report) {
  std::set<Counter> ticks;
  std::vector<const Expr*> counts;
  const auto collect = [&](const Expr& part) {
    if (part.calls(Callee::kTick)) ticks.insert(counter_of(part));
    if (part.calls(Callee::kCount)) counts.push_back(&part);
  };
  for (const Rule& rule : module.rules) {
    for (const Expr& term : rule.terms) for_each_part(term, collect);
    for (const Expr& effect : rule.effects) for_each_part(effect, collect);
  }
  size_t comparisons = 0;
  for (const Expr* count : counts) {
    const Counter counter = counter_of(*count);
    if (ticks.contains(counter)) continue;
    comparisons += ticks.size();
    if (comparisons > kMaxCountComparisons) return;
    if (std::string help = help_for(counter, ticks); !help.empty()) {
      report.warn(count->span, "no `state.tick` feeds this count, so it stays 0", std::move(help));
    }
  }
}

}  // namespace arbiter::kappa
