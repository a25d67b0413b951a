#include "engine/echolua/compiler/folding.h"

#include <optional>
#include <string>

#include "engine/echolua/numbers/number_text.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using numbers::Number;
using Kind = Expression::Kind;

// Compiling has no fuel, so it does only work that is small beside the source that asks for it.
constexpr size_t kMaxJoinedBytes = 64;
constexpr uint64_t kMaxPowerFuel = 64;

const Number* number_of(const Tree& tree, const Expression& expression) {
  return is_constant(expression) ? tree.constants.number(expression.constant) : nullptr;
}

Expression* become(Expression& expression, std::optional<ConstantId> constant) {
  if (constant) {
    expression.kind = Kind::kConstant;
    expression.constant = *constant;
  }
  return &expression;
}

std::optional<ConstantId> calculate(Tree& tree, Op op, const Expression& left,
                                    const Expression& right) {
  const Number* a = number_of(tree, left);
  const Number* b = number_of(tree, right);
  if (a == nullptr || b == nullptr) return std::nullopt;
  if (op == Op::kPower && numbers::power_fuel(tree.profile, *a, *b) > kMaxPowerFuel) {
    return std::nullopt;
  }
  const auto arithmetic =
      static_cast<numbers::Operator>(static_cast<int>(op) - static_cast<int>(Op::kAdd));
  const auto result = numbers::calculate(tree.profile, arithmetic, *a, *b);
  // The bits of a NaN depend on the machine.
  if (!result || numbers::compare(*result, *result) != 0) return std::nullopt;
  return tree.constants.add(*result);
}

std::optional<ConstantId> compare(const Tree& tree, const Expression& comparison) {
  const Expression& left = comparison.is_swapped ? *comparison.right : *comparison.left;
  const Expression& right = comparison.is_swapped ? *comparison.left : *comparison.right;
  if (!is_constant(left) || !is_constant(right)) return std::nullopt;
  const Number* a = number_of(tree, left);
  const Number* b = number_of(tree, right);
  const bool are_numbers = a != nullptr && b != nullptr;
  // `not` has not been applied yet, so only `~=` is a branch that jumps unless.
  if (comparison.op == Op::kJumpIfEqual || comparison.op == Op::kJumpUnlessEqual) {
    const bool equal =
        are_numbers ? numbers::compare(*a, *b) == 0 : left.constant == right.constant;
    return constant_of(equal == (comparison.op == Op::kJumpIfEqual));
  }
  if (!are_numbers) return std::nullopt;
  const std::partial_ordering order = numbers::compare(*a, *b);
  return constant_of(comparison.op == Op::kJumpIfLess ? order < 0 : order <= 0);
}

Expression* fold_unary(Tree& tree, Expression& unary) {
  Expression& operand = *unary.left;
  if (unary.op == Op::kNot) {
    if (is_constant(operand)) return become(unary, constant_of(!is_truthy(operand.constant)));
    if (operand.kind != Kind::kComparison) return &unary;
    operand.op = opposite_of(operand.op);
    return &operand;
  }
  if (unary.op == Op::kLength) {
    const std::string* text = tree.string_of(operand);
    if (text == nullptr) return &unary;
    return become(unary, tree.constants.add(Number::integer(static_cast<int64_t>(text->size()))));
  }
  return become(unary, calculate(tree, unary.op, operand, operand));
}

/// Drops the constants that never decide, and all after one that always does.
Expression* fold_logic(Expression& logic) {
  const bool deciding = logic.kind == Kind::kOr;
  for (Expression** slot = &logic.list; (*slot)->next != nullptr;) {
    Expression& operand = **slot;
    if (!is_constant(operand)) {
      slot = &operand.next;
    } else if (is_truthy(operand.constant) == deciding) {
      operand.next = nullptr;
    } else {
      *slot = operand.next;
    }
  }
  if (logic.list->next != nullptr) return &logic;
  logic.list->is_bracketed = true;
  return logic.list;
}

bool is_text(const Tree& tree, const Expression& expression) {
  return tree.string_of(expression) != nullptr || number_of(tree, expression) != nullptr;
}

std::optional<ConstantId> join(Tree& tree, const Expression* parts) {
  std::string joined;
  for (; parts != nullptr; parts = parts->next) {
    if (const std::string* text = tree.string_of(*parts)) {
      joined.append(*text, 0, kMaxJoinedBytes + 1);
    } else {
      joined += numbers::to_text(*number_of(tree, *parts));
    }
    if (joined.size() > kMaxJoinedBytes) return std::nullopt;
  }
  return tree.constants.add(joined);
}

/// `..` groups to the right, and a `__concat` can tell. So only the end of the list can be joined.
Expression* fold_concat(Tree& tree, Expression& concat) {
  Expression* constant_tail = nullptr;
  for (Expression** slot = &concat.list; *slot != nullptr; slot = &(*slot)->next) {
    if ((*slot)->kind == Kind::kConcat && (*slot)->next == nullptr) *slot = (*slot)->list;
    if (!is_text(tree, **slot)) {
      constant_tail = nullptr;
    } else if (constant_tail == nullptr) {
      constant_tail = *slot;
    }
  }
  if (constant_tail == nullptr || constant_tail->next == nullptr) return &concat;
  const auto joined = join(tree, constant_tail);
  if (!joined || constant_tail == concat.list) return become(concat, joined);
  become(*constant_tail, joined)->next = nullptr;
  return &concat;
}

}  // namespace

Expression* fold(Tree& tree, Expression& expression) {
  switch (expression.kind) {
    case Kind::kUnary:
      return fold_unary(tree, expression);
    case Kind::kArithmetic:
      return become(expression,
                    calculate(tree, expression.op, *expression.left, *expression.right));
    case Kind::kComparison:
      return become(expression, compare(tree, expression));
    case Kind::kAnd:
    case Kind::kOr:
      return fold_logic(expression);
    case Kind::kConcat:
      return fold_concat(tree, expression);
    default:
      return &expression;
  }
}

}  // namespace arbiter::echolua::compiler
