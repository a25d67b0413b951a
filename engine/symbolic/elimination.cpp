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
  Eliminator(size_t variables, kappa::Effort& effort)
      : variables_(variables), bounds_(variables), effort_(effort) {}

  Elimination run(const std::vector<Linear>& rows) {
    for (const Linear& row : rows) {
      if (row.parts.size() < 2) add(row);
    }
    for (const Linear& row : rows) {
      if (row.parts.size() >= 2) add(row);
    }
    while (possible_ && !rows_.empty()) {
      const std::optional<Linear> equation = find_equation();
      equation ? substitute(*equation) : remove(easiest(), nullptr);
    }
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

  std::optional<Linear> find_equation() {
    for (const auto& [parts, constant] : rows_) {
      if (parts.front().second < 0) continue;
      spend(effort_, parts.size());
      Linear row(constant);
      row.parts = parts;
      const Linear opposite = row * -1;
      const auto found = rows_.find(opposite.parts);
      if (found != rows_.end() && found->second == opposite.constant) return row;
    }
    return std::nullopt;
  }

  /// No integer is lost by removing a variable whose factor is 1. Where there is none, a change of
  /// variable makes the factors smaller, as a step of Euclid's algorithm does.
  void substitute(Linear equation) {
    const auto size = [](const auto& part) { return part.second < 0 ? -part.second : part.second; };
    const auto [variable, factor] =
        *std::min_element(equation.parts.rbegin(), equation.parts.rend(),
                          [&](const auto& a, const auto& b) { return size(a) < size(b); });
    equation = equation * (factor < 0 ? -1 : 1);
    if (const Wide least = equation.factor_of(variable); least > 1) {
      Linear change = Linear::of(static_cast<Variable>(bounds_.size())) * -1;
      bounds_.emplace_back();
      for (const auto& part : equation.parts) {
        change = change + Linear::of(part.first) * floored_quotient(part.second, least);
      }
      equation = std::move(change);
    }
    remove(variable, &equation);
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

  /// The variable's factor in any `equation` is 1.
  void remove(Variable variable, const Linear* equation) {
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
    if (equation != nullptr) {
      lower.insert(lower.begin(), *equation);
      upper.insert(upper.begin(), *equation * -1);
    } else if (bounds.low && bounds.low == bounds.high) {
      equation = &lower.front();
    }
    // An equation is the first row on both sides, and putting it into the others is enough.
    for (size_t i = 0; i < lower.size(); ++i) {
      for (size_t j = 0; j < upper.size() && (equation == nullptr || i == 0 || j == 0); ++j) {
        combine(variable, lower[i], upper[j]);
      }
    }
    lower.insert(lower.end(), upper.begin(), upper.end());
    stages_.push_back({variable, std::move(lower)});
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
      const bool is_given = had_choice.size() < variables_;
      had_choice.push_back(is_given && (!bounds.low || bounds.low != bounds.high));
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

  size_t variables_;                    ///< Those given. Changes of variable add more.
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
