#include <algorithm>

#include "engine/kappa/arithmetic.h"
#include "engine/symbolic/elimination.h"

namespace arbiter::symbolic {
namespace {

using Rows = std::vector<Linear>;

Rows equation(const Linear& a, const Linear& b) {
  return {a - b, b - a};
}

Rows joined(Rows rows, const Rows& more) {
  rows.insert(rows.end(), more.begin(), more.end());
  return rows;
}

/// Solves the linear rows alone. Where the values then break another claim, it splits the problem
/// into cases that leave those values out, and no solution.
class IntegerSearch {
 public:
  IntegerSearch(const IntegerProblem& problem, int guesses, kappa::Effort& effort,
                std::vector<Wide>& values)
      : problem_(problem),
        rows_(problem.not_negative),
        guesses_(guesses),
        effort_(effort),
        values_(values) {}

  Answer run(int depth = 0) {
    std::optional<std::vector<Rows>> cases;
    try {
      Elimination found = eliminate(rows_, problem_.variables, effort_);
      if (found.answer != Answer::kYes && !found.culprit) return found.answer;
      values_ = std::move(found.values);
      if (!found.culprit) cases = split_on_membership();
      if (!cases) {
        cases = found.culprit ? around(Linear::of(*found.culprit)) : split_on_definition();
        if (!cases) return Answer::kYes;
        if (++depth > kMaxGuessDepth || --guesses_ < 0) return Answer::kUnknown;
      }
    } catch (const TooWide&) {
      return Answer::kUnknown;
    }
    Answer answer = Answer::kNo;
    const size_t size = rows_.size();
    for (const Rows& one : *cases) {
      rows_.insert(rows_.end(), one.begin(), one.end());
      const Answer inner = run(depth);
      rows_.resize(size);
      if (inner == Answer::kYes) return inner;
      if (inner == Answer::kUnknown) answer = inner;
    }
    return answer;
  }

 private:
  static constexpr int kMaxGuessDepth = 24;

  std::vector<Rows> around(const Linear& number) const {
    const Wide value = number.value_in(values_);
    return {equation(number, value), {number - value - 1}, {value - number - 1}};
  }

  std::optional<std::vector<Rows>> split_on_membership() {
    for (const auto& [number, members, holds] : problem_.memberships) {
      spend(effort_);
      const Wide value = number.value_in(values_);
      auto above = std::partition_point(members->begin(), members->end(),
                                        [&](const auto& item) { return *item.integer() < value; });
      if ((above != members->end() && *above->integer() == value) == holds) continue;
      std::vector<Rows> cases;
      if (holds) {
        if (above != members->end()) cases.push_back({number - *above->integer()});
        if (above != members->begin()) cases.push_back({*(above - 1)->integer() - number});
        return cases;
      }
      Wide past = value;
      for (; above != members->end() && *above->integer() == past; ++above, ++past) spend(effort_);
      return std::vector<Rows>{{number - past}, {value - number - 1}};
    }
    return std::nullopt;
  }

  Wide apply(const Definition& definition, Wide first) {
    const Wide last = definition.arguments.back().value_in(values_);
    if (definition.kind == Definition::Kind::kProduct) return checked_product(first, last);
    if (definition.kind == Definition::Kind::kQuotient) return floored_quotient(first, last);
    std::vector<int64_t> numbers;
    for (const Linear& argument : definition.arguments) {
      numbers.push_back(static_cast<int64_t>(numbers.empty() ? first : argument.value_in(values_)));
    }
    spend(effort_, definition.built_in == kappa::Callee::kDecay ? 1 + numbers.back() / 4 : 1);
    return *kappa::call_built_in(definition.built_in, numbers);
  }

  /// The least first argument for which a built-in gives `result` or more.
  Wide least_giving(const Definition& definition, Wide result) {
    Wide low = definition.built_in == kappa::Callee::kDecay  ? INT64_MIN
               : definition.built_in == kappa::Callee::kLog2 ? 1
                                                             : 0;
    for (Wide high = Wide{INT64_MAX} + 1; low < high;) {
      const Wide middle = low + (high - low) / 2;
      apply(definition, middle) >= result ? high = middle : low = middle + 1;
    }
    return low;
  }

  /// With the arguments after the first at their present values.
  std::vector<Rows> cases_of(const Definition& definition) {
    const Linear& x = definition.arguments.front();
    const Linear& result = definition.result;
    const Wide y = definition.arguments.back().value_in(values_);
    if (definition.kind == Definition::Kind::kProduct) return {equation(result, x * y)};
    if (definition.kind == Definition::Kind::kQuotient) {
      const Linear remainder = (x - result * y) * (y < 0 ? -1 : 1);
      return {{remainder, (y < 0 ? -y : y) - 1 - remainder}};
    }
    // The result is what the argument gives now, what it is wanted to be, or lies around them.
    const auto from = [&](Wide least) {
      return Rows{result - least, x - least_giving(definition, least)};
    };
    const auto up_to = [&](Wide most) {
      return Rows{most - result, least_giving(definition, most + 1) - 1 - x};
    };
    const Wide given = apply(definition, x.value_in(values_));
    const Wide wanted = result.value_in(values_);
    const auto [low, high] = std::minmax(given, wanted);
    return {joined(from(given), up_to(given)), joined(from(wanted), up_to(wanted)),
            joined(from(low + 1), up_to(high - 1)), from(high + 1), up_to(low - 1)};
  }

  std::optional<std::vector<Rows>> split_on_definition() {
    for (const Definition& definition : problem_.definitions) {
      const Wide first = definition.arguments.front().value_in(values_);
      if (apply(definition, first) == definition.result.value_in(values_)) continue;
      std::vector<Rows> elsewhere;
      Rows fixed;
      for (size_t i = 1; i < definition.arguments.size(); ++i) {
        if (definition.arguments[i].is_constant()) continue;
        const std::vector<Rows> sides = around(definition.arguments[i]);
        elsewhere.push_back(joined(fixed, sides[1]));
        elsewhere.push_back(joined(fixed, sides[2]));
        fixed = joined(fixed, sides[0]);
      }
      std::vector<Rows> cases;
      for (const Rows& one : cases_of(definition)) cases.push_back(joined(fixed, one));
      cases.insert(cases.end(), elsewhere.begin(), elsewhere.end());
      return cases;
    }
    return std::nullopt;
  }

  const IntegerProblem& problem_;
  Rows rows_;
  int guesses_;
  kappa::Effort& effort_;
  std::vector<Wide>& values_;
};

}  // namespace

Membership non_zero(Linear number) {
  static const codec::List zero = {0};
  return {std::move(number), &zero, false};
}

Answer solve(const IntegerProblem& problem, int guesses, kappa::Effort& effort,
             std::vector<Wide>& values) {
  return IntegerSearch(problem, guesses, effort, values).run();
}

}  // namespace arbiter::symbolic
