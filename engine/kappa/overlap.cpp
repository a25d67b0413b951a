#include "engine/kappa/overlap.h"

namespace arbiter::kappa {
namespace {

/// One case of the search: what is claimed outright, and the claims that still offer a choice.
struct Case {
  std::vector<Literal> plain;
  std::vector<Literal> choices;

  void add(Literal claim) {
    std::vector<Literal> parts;
    add_parts(claim, parts);
    for (const Literal part : parts) {
      (claims_any(part) || part.expr->kind == Expr::Kind::kIf ? choices : plain).push_back(part);
    }
  }
  size_t size() const { return plain.size() + choices.size(); }
};

size_t count_ways(Literal choice) {
  return choice.expr->kind == Expr::Kind::kIf ? 2 : choice.expr->operands.size();
}

Case with_way(Case base, Literal choice, size_t way) {
  const std::vector<Expr>& parts = choice.expr->operands;
  if (choice.expr->kind == Expr::Kind::kIf) base.add({&parts[0], way++ == 0});
  base.add({&parts[way], choice.holds});
  return base;
}

/// A choice that is being gone through. They are kept in a list, as there may be very many.
struct Fork {
  Case base;
  Literal choice;
  size_t next_way = 0;
};

}  // namespace

Overlap find_overlap(std::span<const Literal> claims, Effort& effort,
                     const std::function<bool(Constraints&)>& is_enough) {
  Case current;
  for (const Literal claim : claims) current.add(claim);
  std::vector<Fork> forks;
  Overlap found = Overlap::kNone;
  while (effort.spend(1 + current.size())) {
    Constraints constraints(current.plain, effort);
    if (effort.exhausted()) break;
    if (constraints.possible() && current.choices.empty()) {
      found = Overlap::kPossible;
      if (!is_enough || is_enough(constraints)) return found;
    } else if (constraints.possible()) {
      const Literal choice = current.choices.front();
      current.choices.erase(current.choices.begin());
      forks.push_back({std::move(current), choice});
    }
    while (!forks.empty() && forks.back().next_way == count_ways(forks.back().choice))
      forks.pop_back();
    if (forks.empty()) return found;
    Fork& fork = forks.back();
    current = with_way(fork.base, fork.choice, fork.next_way++);
  }
  return found == Overlap::kPossible ? found : Overlap::kUndecided;
}

}  // namespace arbiter::kappa
