#include "engine/kappa/constraints.h"

#include <algorithm>

#include "engine/kappa/arithmetic.h"
#include "engine/kappa/operand.h"

namespace arbiter::kappa {
namespace {

using codec::Value;
using Kind = Expr::Kind;

constexpr unsigned kAllOrders = 7;
constexpr size_t kTextBytesPerStep = 64;

bool holds_between(const Value& left, Operator op, const Value& right) {
  if (left.integer() && right.integer()) return compare(op, *left.integer(), *right.integer());
  return type_of(left) == type_of(right) && op < Operator::kLess &&
         (left == right) == (op == Operator::kEqual);
}

std::string_view pattern_of(Literal like) {
  return *like.expr->operands[1].value->text();
}

/// `value` has the type that the test takes.
bool passes(Literal test, const Expr& subject, const Value& value) {
  const Expr& expr = *test.expr;
  if (expr.meaning == subject.meaning) {
    const Operand operand = Operand::of(value);
    return !value.text() && (operand.type != Type::kOther && operand.number != 0) == test.holds;
  }
  if (expr.kind == Kind::kLike) return is_like(*value.text(), pattern_of(test)) == test.holds;
  if (expr.kind == Kind::kIn) {
    const codec::List& list = *expr.operands[1].value->list();
    return std::binary_search(list.begin(), list.end(), value, constant_less) == test.holds;
  }
  const ConstantComparison comparison = as_constant_comparison(expr);
  return holds_between(value, claimed(comparison.op, test.holds), *comparison.constant);
}

/// The text that all matches of some patterns start with, hold, and end with.
struct Shape {
  std::string_view prefix;
  std::string middle = "*";
  std::string_view suffix;

  bool add(std::string_view pattern) {
    const size_t first = pattern.find('*');
    const size_t last = pattern.rfind('*');
    std::string_view start = pattern.substr(0, first);
    std::string_view end = pattern.substr(last + 1);
    middle += pattern.substr(first, last - first + 1);
    if (start.size() > prefix.size()) std::swap(start, prefix);
    if (end.size() > suffix.size()) std::swap(end, suffix);
    return prefix.starts_with(start) && suffix.ends_with(end);
  }

  std::string filled_with(std::string_view filler) const {
    std::string text = std::string(prefix).append(filler);
    std::remove_copy(middle.begin(), middle.end(), std::back_inserter(text), '*');
    return text.append(suffix);
  }
};

}  // namespace

Constraints::Constraints(std::span<const Literal> literals, Effort& effort)
    : effort_(effort), ranges_(effort) {
  for (const Literal literal : literals) add(literal);
  if (possible_) ranges_.assume(literals);
  possible_ = possible_ && !ranges_.contradictory() && absences_agree();
  for (auto& entry : domains_) possible_ = possible_ && choose(entry.second);
}

Constraints::Domain& Constraints::domain(const Expr& subject, Type type) {
  Domain& found =
      domains_.try_emplace(subject.meaning, Domain{&subject, subject.type}).first->second;
  if (found.type == Type::kUnknown) found.type = type;
  if (type != Type::kUnknown && type != found.type) possible_ = false;
  return found;
}

void Constraints::add(Literal literal) {
  const Expr& expr = *literal.expr;
  const std::vector<Expr>& parts = expr.operands;
  if (expr.kind == Kind::kHas) return (literal.holds ? present_ : absent_).push_back(&parts[0]);
  note_fields_read(expr);
  if (const ConstantComparison comparison = as_constant_comparison(expr); comparison.subject) {
    domain(*comparison.subject, type_of(*comparison.constant)).tests.push_back(literal);
  } else if (expr.kind == Kind::kCompare) {
    add_relation({&parts[0], claimed(expr.ops[0], literal.holds), &parts[1]});
  } else if (expr.kind == Kind::kLike) {
    domain(parts[0], Type::kText).tests.push_back(literal);
  } else if (expr.kind == Kind::kIn && parts[1].is_constant()) {
    const codec::List& list = *parts[1].value->list();
    if (!list.empty()) domain(parts[0], type_of(list[0])).tests.push_back(literal);
    if (list.empty() && literal.holds) possible_ = false;
  } else {
    domain(expr, Type::kUnknown).tests.push_back(literal);
  }
}

void Constraints::add_relation(const Relation& relation) {
  const auto [left, op, right] = relation;
  if (left->meaning > right->meaning) return add_relation({right, mirrored(op), left});
  const Type type = op >= Operator::kLess ? Type::kInteger : left->type;
  domain(*left, domain(*right, type).type);
  unsigned& ruled_out = ruled_out_[{left->meaning, right->meaning}];
  for (int order = -1; order <= 1; ++order) {
    if (!compare(op, order, 0) || (order != 0 && left->meaning == right->meaning)) {
      ruled_out |= 1U << (order + 1);
    }
  }
  if (ruled_out == kAllOrders) possible_ = false;
  relations_.push_back(relation);
}

/// Only the fields that are read whichever way the conditions within come out.
void Constraints::note_fields_read(const Expr& expr) {
  if (!effort_.spend() || expr.kind == Kind::kHas) return;
  if (expr.kind == Kind::kField) return present_.push_back(&expr);
  const bool lazy = expr.kind == Kind::kAnd || expr.kind == Kind::kOr || expr.kind == Kind::kIf;
  for (const Expr& operand : expr.operands) {
    note_fields_read(operand);
    if (lazy) break;
  }
}

bool Constraints::absences_agree() const {
  return std::none_of(absent_.begin(), absent_.end(), [&](const Expr* absent) {
    const auto lies_within = [&](const Expr* field) {
      return field->path.size() >= absent->path.size() &&
             std::equal(absent->path.begin(), absent->path.end(), field->path.begin());
    };
    return absent->is_event_type() || (effort_.spend(present_.size()) &&
                                       std::any_of(present_.begin(), present_.end(), lies_within));
  });
}

bool Constraints::accepts(const Domain& domain, const Value& value) {
  const size_t weight = 1 + (value.text() ? value.text()->size() / kTextBytesPerStep : 0);
  if (!effort_.spend(weight * (1 + domain.tests.size()))) return true;
  if (domain.type != Type::kUnknown && domain.type != type_of(value)) return false;
  if (value.integer() && !ranges_.of(*domain.subject).contains(*value.integer())) return false;
  return std::all_of(domain.tests.begin(), domain.tests.end(),
                     [&](Literal test) { return passes(test, *domain.subject, value); });
}

bool Constraints::try_value(Domain& domain, const Value& value) {
  if (!accepts(domain, value)) return false;
  domain.sample = value;
  return true;
}

bool Constraints::choose(Domain& domain) {
  if (domain.subject->is_constant()) return try_value(domain, *domain.subject->value);
  std::span<const Value> fewest;
  for (const Literal test : domain.tests) {
    if (test.expr->meaning == domain.subject->meaning) continue;
    const std::span<const Value> choices = as_equality(test).choices;
    if (!choices.empty() && (fewest.empty() || choices.size() < fewest.size())) fewest = choices;
  }
  if (!fewest.empty()) {
    return std::any_of(fewest.begin(), fewest.end(),
                       [&](const Value& choice) { return try_value(domain, choice); });
  }
  if (domain.type == Type::kText) return choose_text(domain);
  if (domain.type == Type::kInteger || (domain.type == Type::kUnknown && domain.tests.empty())) {
    return choose_integer(domain, {});
  }
  return try_value(domain, false) || try_value(domain, true);
}

bool Constraints::choose_integer(Domain& domain, Range range) {
  range = range.intersection(ranges_.of(*domain.subject));
  if (range.empty()) return false;
  // Within its range a subject can only fail by being one of a few excluded values.
  const int64_t start = std::clamp<int64_t>(0, range.low, range.high);
  for (int64_t number = start; !try_value(domain, number); ++number) {
    if (number < range.high) continue;
    for (number = start; number > range.low;) {
      if (try_value(domain, --number)) return true;
    }
    return false;
  }
  return true;
}

bool Constraints::choose_text(Domain& domain) {
  if (domain.subject->kind == Kind::kTool && try_value(domain, "")) return true;
  Shape shape;
  for (const Literal test : domain.tests) {
    if (test.expr->meaning == domain.subject->meaning) return false;
    if (test.expr->kind != Kind::kLike) continue;
    if (!test.holds && is_like("*", pattern_of(test)) && is_like("", pattern_of(test)))
      return false;
    if (!test.holds) continue;
    if (!shape.add(pattern_of(test))) return false;
    // A pattern that matches another's text, stars and all, matches all that the other does.
    for (const Literal other : domain.tests) {
      if (!effort_.spend(1 + pattern_of(test).size() / kTextBytesPerStep)) return true;
      if (!other.holds && other.expr->kind == Kind::kLike &&
          is_like(pattern_of(test), pattern_of(other))) {
        return false;
      }
    }
  }
  for (const std::string_view filler : {"x", "y", "z", ""}) {
    if (try_value(domain, shape.filled_with(filler))) break;
  }
  return true;
}

/// Moves the left side's sample so that the relation holds, if it can be moved.
bool Constraints::adjust(const Relation& relation) {
  Domain& left = domains_.at(relation.left->meaning);
  const std::optional<Value>& right = domains_.at(relation.right->meaning).sample;
  if (!right) return false;
  if (left.sample && holds_between(*left.sample, relation.op, *right)) return true;
  if (relation.op == Operator::kEqual) return try_value(left, *right);
  if (right->boolean()) return try_value(left, !*right->boolean());
  if (right->text()) return try_value(left, *right->text() + "2");
  const Range other{*right->integer(), *right->integer()};
  if (relation.op != Operator::kNotEqual)
    return choose_integer(left, satisfying(relation.op, other));
  return choose_integer(left, satisfying(Operator::kGreater, other)) ||
         choose_integer(left, satisfying(Operator::kLess, other));
}

std::vector<Sample> Constraints::samples() {
  for (int pass = 0; pass < 3; ++pass) {
    for (const Relation& relation : relations_) {
      if (!adjust(relation)) adjust({relation.right, mirrored(relation.op), relation.left});
    }
  }
  std::vector<Sample> found;
  for (const auto& [meaning, one] : domains_) {
    if (one.sample) found.push_back({one.subject, *one.sample});
  }
  Sample untested{.value = 1};
  for (const Expr* field : present_) {
    untested.subject = field;
    if (!domains_.contains(field->meaning)) found.push_back(untested);
  }
  return found;
}

}  // namespace arbiter::kappa
