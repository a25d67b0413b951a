#include <vector>

#include "engine/echolua/compiler/lowering.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using Kind = Expression::Kind;

bool is_variable(const Expression& expression, const Variable* variable) {
  return expression.kind == Kind::kVariable && expression.variable == variable;
}

bool is_among(const Variable* variable, const Expression* targets) {
  while (targets != nullptr && !is_variable(*targets, variable)) targets = targets->next;
  return targets != nullptr;
}

}  // namespace

/// Makes variables of the values in the registers from `first`, which become the highest in use.
void Lowering::adopt(const Variable* variables, int32_t first, uint32_t line) {
  code_.set_top(first);
  for (; variables != nullptr; variables = variables->next) {
    const int32_t home = assembly_.registers[variables->id] = code_.reserve();
    if (variables->lives_in_cell()) code_.emit(line, Op::kNewCell, home, home);
  }
}

void Lowering::local(const Statement& statement) {
  const Variable* variable = statement.variables;
  const Expression* value = statement.values;
  // An open list is for all the variables that remain.
  const auto is_shared = [&] {
    return value != nullptr && value->next == nullptr && value->is_open();
  };
  for (; variable != nullptr && !is_shared(); variable = variable->next) {
    if (!variable->is_constant) {
      const int32_t home = assembly_.registers[variable->id] = code_.top();
      const int32_t initial = value != nullptr ? operand(*value) : operand_of(ConstantId::kNil);
      code_.set_top(home + 1);
      if (variable->lives_in_cell()) {
        code_.emit(statement.line, Op::kNewCell, home, initial);
      } else {
        move(home, initial, statement.line);
      }
    }
    if (value != nullptr) value = value->next;
  }
  const int32_t rest = code_.top();
  push_exactly(value, length_of(variable), statement.line);
  adopt(variable, rest, statement.line);

  for (variable = statement.variables; variable != nullptr; variable = variable->next) {
    if (variable->attribute != Variable::Attribute::kClose) continue;
    code_.emit(statement.line, Op::kDefer, assembly_.registers[variable->id]);
    code_.name_operand(0, std::string(variable->name));
    ++deferred_;
  }
}

void Lowering::local_function(const Statement& statement) {
  const Variable& variable = *statement.variables;
  const int32_t home = assembly_.registers[variable.id] = code_.reserve();
  if (!variable.lives_in_cell()) return evaluate(*statement.values, {home});
  code_.emit(statement.line, Op::kNewCell, home, operand_of(ConstantId::kNil));
  code_.emit(statement.line, Op::kSetCell, home, push(*statement.values));
  code_.set_top(home + 1);
}

/// As in stock Lua: the targets' operands, then the values, then the stores from right to left.
void Lowering::assignment(const Statement& statement) {
  const int32_t top = code_.top();
  std::vector<Target> targets;
  for (const Expression* target = statement.targets; target != nullptr; target = target->next) {
    targets.push_back(prepare(*target, targets));
  }

  std::vector<int32_t> values;
  if (const auto count = static_cast<int32_t>(targets.size());
      length_of(statement.values) != count) {
    for (int32_t place = 0; place < count; ++place) values.push_back(code_.top() + place);
    push_exactly(statement.values, count, statement.line);
  } else {
    const Expression* value = statement.values;
    for (; value->next != nullptr; value = value->next) {
      const bool is_overwritten_first =
          value->kind == Kind::kVariable &&
          is_among(value->variable, targets[values.size() + 1].expression);
      values.push_back(is_overwritten_first ? push(*value) : operand(*value));
    }
    if (const auto home = register_of(*targets.back().expression)) {
      evaluate(*value, {*home, !statement.reads_last_target});
    } else {
      store(targets.back(), operand(*value));
    }
  }
  for (; !values.empty(); values.pop_back()) store(targets[values.size() - 1], values.back());
  code_.set_top(top);
}

Lowering::Target Lowering::prepare(const Expression& target, std::span<Target> earlier) {
  if (target.kind == Kind::kIndex) {
    Target result{&target, hold_table(*target.left), hold(*target.right)};
    const bool is_upvalue =
        result.table.unread != nullptr && !code_.owns(*result.table.unread->variable);
    // Stock Lua reads an upvalue after the values only if the key is a name.
    if (is_upvalue && !is_in_upvalue(result.table) &&
        assembly_.tree.string_of(*target.right) == nullptr) {
      result.table = {settle(result.table)};
    }
    return result;
  }
  // This variable is stored before the earlier targets, which must use the value that it had.
  std::optional<int32_t> copy;
  const auto preserve = [&](const Expression& part, Held& held) {
    const bool is_read_already = held.unread == nullptr && !register_of(part);
    if (!is_variable(part, target.variable) || is_read_already) return;
    if (!copy) copy = push(part);
    held = {*copy};
  };
  for (Target& other : earlier) {
    if (other.expression->kind != Kind::kIndex) continue;
    preserve(*other.expression->left, other.table);
    preserve(*other.expression->right, other.key);
  }
  return {&target};
}

void Lowering::store(const Target& target, int32_t value) {
  const Expression& expression = *target.expression;
  if (expression.kind == Kind::kIndex) {
    const int32_t top = code_.top();
    const int32_t key = settle(target.key);
    if (is_in_upvalue(target.table)) {
      code_.emit(expression.line, Op::kSetInUpvalue, code_.upvalue_of(*expression.left->variable),
                 key, value);
    } else {
      code_.emit(expression.line, Op::kSet, settle(target.table), key, value);
    }
    name(0, *expression.left);
    return code_.set_top(top);
  }
  const Variable& variable = *expression.variable;
  if (!code_.owns(variable)) {
    code_.emit(expression.line, Op::kSetUpcell, code_.upvalue_of(variable), value);
  } else if (variable.lives_in_cell()) {
    code_.emit(expression.line, Op::kSetCell, assembly_.registers[variable.id], value);
  } else {
    move(assembly_.registers[variable.id], value, expression.line);
  }
}

}  // namespace arbiter::echolua::compiler
