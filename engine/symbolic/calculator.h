#pragma once

#include "engine/kappa/decision.h"
#include "engine/symbolic/path.h"

namespace arbiter::symbolic {

/// Unwinds from a rule's evaluation, as a fault ends it.
struct Faulted {
  kappa::Reason reason = kappa::Reason::kNone;
};

/// engine/kappa/arithmetic.h, on unknown integers. Each throws Faulted where that has no result.
class Calculator {
 public:
  explicit Calculator(Path& path) : path_(path) {}

  Linear calculate(kappa::Operator op, const Linear& a, const Linear& b);
  Linear call(kappa::Callee built_in, const std::vector<Linear>& arguments);
  Linear interpolate(const codec::List& points, const Linear& x);
  bool compare(kappa::Operator op, const Linear& a, const Linear& b);

  Linear within_64_bits(const Linear& number);
  void require_at_least(const Linear& a, const Linear& b);

 private:
  Linear product(const Linear& a, const Linear& b);
  Linear quotient(const Linear& a, const Linear& b);
  Linear remainder(const Linear& a, const Linear& b);
  Linear shrunk(kappa::Callee built_in, const std::vector<Linear>& arguments);

  Path& path_;
};

}  // namespace arbiter::symbolic
