#include "engine/symbolic/elimination.h"

#include <algorithm>
#include <map>

namespace arbiter::symbolic {
namespace {

Wide common_divisor(const Linear::Parts& parts) {
  Wide divisor = 0;
  for (const auto& part : parts) {
    for (Wide rest = part.second < 0 ? checked_product(part.second, -1) : part.second; rest != 0;) {
      divisor = std::exchange(rest, divisor % rest);
    }
  }
  return divisor;
}

struct Bounds {
  std::optional<Wide> low;
  std::optional<Wide> high;

  /// By `factor * x + rest >= 0`.
  void narrow(Wide factor, Wide rest) {
    if (factor > 0) {
      const Wide least = checked_product(floored_quotient(rest, factor), -1);
      low = std::max(least, low.value_or(least));
    } else {
      const Wide most = floored_quotient(rest, checked_product(factor, -1));
      high = std::min(most, high.value_or(most));
    }
  }
  bool empty() const { return low && high && *low > *high; }
  Wide nearest_to_zero() const { return low > 0 ? *low : std::min<Wide>(high.value_or(0), 0); }
};

class Eliminator {
 public:
  Eliminator(size_t variables, kappa::Effort& effort) : bounds_(variables), effort_(effort) {}

  Elimination run(const std::vector<Linear>& rows) {
    for (const Linear& row : rows) {
      if (row.parts.size() < 2) add(row);
    }
    for (const Linear& row : rows) {
      if (row.parts.size() >= 2) add(row);
    }
    while (possible_ && !rows_.empty()) remove(easiest());
    return possible_ ? choose_values() : Elimination{.answer = Answer::kNo};
  }

 private:
  struct Stage {
    Variable variable = 0;
    std::vector<Linear> rows;
  };

  bool follows_from_bounds(const Linear& row) const {
    Wide least = row.constant;
    for (const auto& [variable, factor] : row.parts) {
      const std::optional<Wide>& end = factor > 0 ? bounds_[variable].low : bounds_[variable].high;
      Wide part = 0;
      if (!end || __builtin_mul_overflow(factor, *end, &part) ||
          __builtin_add_overflow(least, part, &least)) {
        return false;
      }
    }
    return least >= 0;
  }

  void add(const Linear& given) {
    spend(effort_, 1 + given.parts.size());
    if (follows_from_bounds(given)) return;
    if (given.is_constant()) return void(possible_ = false);
    if (given.parts.size() == 1) {
      Bounds& bounds = bounds_[given.parts[0].first];
      bounds.narrow(given.parts[0].second, given.constant);
      possible_ = possible_ && !bounds.empty();
      return;
    }
    Linear::Parts parts = given.parts;
    const Wide divisor = common_divisor(parts);
    for (auto& part : parts) part.second /= divisor;
    const Wide constant = floored_quotient(given.constant, divisor);
    Wide& kept = rows_.try_emplace(std::move(parts), constant).first->second;
    kept = std::min(kept, constant);
  }

  /// Where all factors on one side are 1, no integer is lost; after that, the fewest new rows.
  Variable easiest() {
    struct Sides {
      size_t rows[2] = {1, 1};
      bool scaled[2] = {false, false};
    };
    std::map<Variable, Sides> uses;
    for (const auto& row : rows_) {
      spend(effort_, row.first.size());
      for (const auto& [variable, factor] : row.first) {
        Sides& sides = uses[variable];
        ++sides.rows[factor > 0 ? 1 : 0];
        sides.scaled[factor > 0 ? 1 : 0] |= factor != 1 && factor != -1;
      }
    }
    const auto cost = [&](const auto& use) {
      const Bounds& bounds = bounds_[use.first];
      const Sides& sides = use.second;
      return std::tuple(!bounds.low || bounds.low != bounds.high,
                        sides.scaled[0] && sides.scaled[1], sides.rows[0] * sides.rows[1]);
    };
    return std::min_element(uses.begin(), uses.end(),
                            [&](const auto& a, const auto& b) { return cost(a) < cost(b); })
        ->first;
  }

  void remove(Variable variable) {
    std::vector<Linear> lower;
    std::vector<Linear> upper;
    const Bounds& bounds = bounds_[variable];
    if (bounds.low) lower.push_back(Linear::of(variable) - *bounds.low);
    if (bounds.high) upper.push_back(*bounds.high - Linear::of(variable));
    for (auto next = rows_.begin(); next != rows_.end();) {
      Linear row(next->second);
      row.parts = next->first;
      const Wide factor = row.factor_of(variable);
      next = factor == 0 ? std::next(next) : rows_.erase(next);
      if (factor != 0) (factor > 0 ? lower : upper).push_back(std::move(row));
    }
    combine_all(variable, lower, upper);
    lower.insert(lower.end(), upper.begin(), upper.end());
    stages_.push_back({variable, std::move(lower)});
  }

  void combine_all(Variable variable, const std::vector<Linear>& lower,
                   const std::vector<Linear>& upper) {
    spend(effort_, lower.size() * upper.size());
    for (const Linear& low : lower) {
      const auto high = std::find(upper.begin(), upper.end(), low * -1);
      if (high == upper.end()) continue;
      // An equation: putting it into the other rows is enough.
      for (const Linear& other : upper) combine(variable, low, other);
      for (const Linear& other : lower) combine(variable, other, *high);
      return;
    }
    for (const Linear& low : lower) {
      for (const Linear& high : upper) combine(variable, low, high);
    }
  }

  void combine(Variable variable, const Linear& low, const Linear& high) {
    try {
      add(low * -high.factor_of(variable) + high * low.factor_of(variable));
    } catch (const TooWide&) {
      // Without the row less is proved, and the values are still held to those that it came from.
      spend(effort_, kStepsToUnwind);
    }
  }

  Elimination choose_values() {
    Elimination found{.answer = Answer::kYes};
    std::vector<bool> had_choice;
    for (const Bounds& bounds : bounds_) {
      found.values.push_back(bounds.nearest_to_zero());
      had_choice.push_back(!bounds.low || bounds.low != bounds.high);
    }
    for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage) {
      Bounds bounds;
      found.values[stage->variable] = 0;
      for (const Linear& row : stage->rows) {
        bounds.narrow(row.factor_of(stage->variable), row.value_in(found.values));
      }
      if (bounds.empty()) {
        found.answer = Answer::kUnknown;
        for (const Linear& row : stage->rows) {
          for (const auto& part : row.parts) {
            if (part.first != stage->variable && had_choice[part.first]) found.culprit = part.first;
          }
        }
        break;
      }
      found.values[stage->variable] = bounds.nearest_to_zero();
    }
    return found;
  }

  static constexpr size_t kStepsToUnwind = 50;

  std::vector<Bounds> bounds_;          ///< The rows of one variable.
  std::map<Linear::Parts, Wide> rows_;  ///< The others, each with its tightest constant.
  std::vector<Stage> stages_;
  bool possible_ = true;
  kappa::Effort& effort_;
};

}  // namespace

Elimination eliminate(const std::vector<Linear>& rows, size_t variables, kappa::Effort& effort) {
  spend(effort, 1 + variables);
  return Eliminator(variables, effort).run(rows);
}

}  // namespace arbiter::symbolic
