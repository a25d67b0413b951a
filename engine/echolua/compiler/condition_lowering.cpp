#include <utility>

#include "engine/echolua/compiler/lowering.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using Kind = Expression::Kind;

bool is_not(const Expression& expression) {
  return expression.kind == Kind::kUnary && expression.op == Op::kNot;
}

Op jump_when(bool truth) {
  return truth ? Op::kJumpIf : Op::kJumpUnless;
}

}  // namespace

void Lowering::branch(const Expression& condition, bool when, int32_t label,
                      std::optional<Destination> keep) {
  const int32_t top = code_.top();
  if (condition.kind == Kind::kAnd || condition.kind == Kind::kOr) {
    branch_on_logic(condition, when, label, keep);
  } else if (condition.kind == Kind::kConstant) {
    if (is_truthy(condition.constant) != when) return;
    if (keep) evaluate(condition, *keep);
    code_.emit(condition.line, Op::kJump, label);
  } else if (keep) {
    branch_keeping(condition, when, label, *keep);
  } else if (is_not(condition)) {
    branch(*condition.left, !when, label);
  } else if (condition.kind == Kind::kComparison) {
    const Held left = hold_left(condition);
    const int32_t right = operand(*condition.right);
    emit_comparison(condition, when, settle(left), right, label);
  } else {
    code_.emit(condition.line, jump_when(when), operand(condition), label);
  }
  code_.set_top(top);
}

void Lowering::branch_on_logic(const Expression& logic, bool when, int32_t label,
                               std::optional<Destination> keep) {
  const bool deciding = logic.kind == Kind::kOr;
  const int32_t onward = code_.new_label();
  for (const Expression* part = logic.list; part != nullptr; part = part->next) {
    if (when == deciding || part->next == nullptr) {
      branch(*part, when, label, keep);
    } else {
      branch(*part, deciding, onward);
    }
  }
  code_.place(onward);
}

void Lowering::branch_keeping(const Expression& condition, bool when, int32_t label,
                              Destination keep) {
  const bool is_boolean = condition.kind == Kind::kComparison || is_not(condition);
  if (!is_boolean && (keep.is_scratch || register_of(condition) == keep.index)) {
    evaluate(condition, keep);
    return code_.emit(condition.line, jump_when(when), keep.index, label);
  }
  // The destination is written only on the way to the label.
  const int32_t onward = code_.new_label();
  if (is_boolean) {
    branch(condition, !when, onward);
    move(keep.index, operand_of(constant_of(when)), condition.line);
  } else {
    const int32_t value = operand(condition);
    code_.emit(condition.line, jump_when(!when), value, onward);
    move(keep.index, value, condition.line);
  }
  code_.emit(condition.line, Op::kJump, label);
  code_.place(onward);
}

void Lowering::logic_value(const Expression& logic, Destination destination) {
  const int32_t end = code_.new_label();
  const Expression* part = logic.list;
  for (; part->next != nullptr; part = part->next) {
    branch(*part, logic.kind == Kind::kOr, end, destination);
  }
  evaluate(*part, destination);
  code_.place(end);
}

void Lowering::comparison_value(const Expression& comparison, int32_t left, int32_t right,
                                int32_t to) {
  const int32_t end = code_.new_label();
  if (to != left && to != right) {
    move(to, operand_of(ConstantId::kTrue), comparison.line);
    emit_comparison(comparison, true, left, right, end);
  } else {
    const int32_t otherwise = code_.new_label();
    emit_comparison(comparison, false, left, right, otherwise);
    move(to, operand_of(ConstantId::kTrue), comparison.line);
    code_.emit(comparison.line, Op::kJump, end);
    code_.place(otherwise);
  }
  move(to, operand_of(ConstantId::kFalse), comparison.line);
  code_.place(end);
}

void Lowering::emit_comparison(const Expression& comparison, bool when, int32_t left, int32_t right,
                               int32_t label) {
  if (comparison.is_swapped) std::swap(left, right);
  code_.emit(comparison.line, when ? comparison.op : opposite_of(comparison.op), left, right,
             label);
}

}  // namespace arbiter::echolua::compiler
