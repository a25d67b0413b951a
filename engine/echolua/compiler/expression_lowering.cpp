#include <algorithm>
#include <memory>

#include "engine/echolua/compiler/lowering.h"
#include "engine/echolua/compiler/operand_names.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using Kind = Expression::Kind;

constexpr int32_t kMaxPendingItems = 50;

bool is_open_end(const Expression& value) {
  return value.next == nullptr && value.is_open();
}

}  // namespace

/// Of a local that can be used in place.
std::optional<int32_t> Lowering::register_of(const Expression& expression) const {
  if (expression.kind != Kind::kVariable) return std::nullopt;
  const Variable& variable = *expression.variable;
  if (!code_.owns(variable) || variable.lives_in_cell()) return std::nullopt;
  return assembly_.registers[variable.id];
}

int32_t Lowering::operand(const Expression& expression) {
  if (expression.kind == Kind::kConstant) return operand_of(expression.constant);
  if (const auto home = register_of(expression)) return *home;
  return push(expression);
}

int32_t Lowering::push(const Expression& expression) {
  code_.blame(expression.span);
  const int32_t to = code_.reserve();
  evaluate(expression, {to});
  return to;
}

int32_t Lowering::push_list(const Expression* values) {
  int32_t count = 0;
  for (; values != nullptr; values = values->next, ++count) {
    if (is_open_end(*values)) {
      push_results(*values, elc::kOpen);
      return elc::kOpen;
    }
    push(*values);
  }
  return count;
}

void Lowering::push_exactly(const Expression* values, int32_t count, uint32_t line) {
  const int32_t end = code_.top() + count;
  for (; values != nullptr; values = values->next) {
    const int32_t wanted = end - code_.top();
    if (is_open_end(*values)) {
      push_results(*values, wanted);
    } else if (wanted > 0) {
      push(*values);
    } else {
      operand(*values);  // For its effects.
      code_.set_top(end);
    }
  }
  while (code_.top() < end) move(code_.reserve(), operand_of(ConstantId::kNil), line);
}

void Lowering::push_results(const Expression& open, int32_t count) {
  const int32_t base = code_.top();
  if (open.kind == Kind::kCall) {
    emit_call(open, Op::kCall, base, push_call(open, hold_left(open), base), count);
  } else if (count != 0) {
    code_.emit(open.line, Op::kVarargs, base, count);
  }
  code_.set_top(base + (count == elc::kOpen ? 1 : count));
}

/// Unless the destination is scratch, it is written only after all that the expression reads.
void Lowering::evaluate(const Expression& expression, Destination destination) {
  if (code_.has_failed()) return;
  if (expression.kind == Kind::kAnd || expression.kind == Kind::kOr) {
    return logic_value(expression, destination);
  }
  const int32_t to = destination.index;
  const int32_t top = code_.top();
  // As the first temporary, it is just where a call or a constructor leaves its result.
  const int32_t floor = destination.is_scratch && to == top - 1 ? to : top;
  code_.set_top(floor);
  switch (expression.kind) {
    case Kind::kConstant:
      move(to, operand_of(expression.constant), expression.line);
      break;
    case Kind::kVarargs:
      code_.emit(expression.line, Op::kVarargs, to, 1);
      break;
    case Kind::kVariable:
      read_variable(expression, to);
      break;
    case Kind::kFunction:
      closure(expression, to);
      break;
    case Kind::kTable:
      table(expression, destination);
      break;
    case Kind::kUnary:
      code_.emit(expression.line, expression.op, to, operand(*expression.left));
      if (expression.op != Op::kNot) name(1, *expression.left);
      break;
    case Kind::kConcat:
      concat(expression, to);
      break;
    default:
      apply(expression, hold_left(expression), floor, to);
  }
  code_.set_top(top);
}

void Lowering::move(int32_t to, int32_t from, uint32_t line) {
  if (to != from) code_.emit(line, Op::kMove, to, from);
}

void Lowering::read_variable(const Expression& expression, int32_t to) {
  const Variable& variable = *expression.variable;
  if (!code_.owns(variable)) {
    code_.blame(expression.span);
    code_.emit(expression.line, variable.lives_in_cell() ? Op::kGetUpcell : Op::kGetUpvalue, to,
               code_.upvalue_of(variable));
  } else if (variable.lives_in_cell()) {
    code_.emit(expression.line, Op::kGetCell, to, assembly_.registers[variable.id]);
  } else {
    move(to, assembly_.registers[variable.id], expression.line);
  }
}

void Lowering::closure(const Expression& expression, int32_t to) {
  // On the heap, since functions nest.
  const auto inner = std::make_unique<Lowering>(assembly_, *expression.function, &code_);
  code_.emit(expression.line, Op::kClosure, to, inner->run());
}

Lowering::Held Lowering::hold(const Expression& expression) {
  if (expression.kind == Kind::kVariable && code_.owns(*expression.variable) &&
      expression.variable->lives_in_cell()) {
    return {.unread = &expression};
  }
  return {operand(expression)};
}

Lowering::Held Lowering::hold_table(const Expression& expression) {
  if (expression.kind == Kind::kVariable && !register_of(expression)) {
    return {.unread = &expression};
  }
  return {operand(expression)};
}

int32_t Lowering::settle(Held held) {
  return held.unread != nullptr ? push(*held.unread) : held.operand;
}

/// Whether it can be indexed where it is.
bool Lowering::is_in_upvalue(Held table) const {
  return table.unread != nullptr && !table.unread->variable->lives_in_cell();
}

/// Works from the far end of the chain, without recursion and in one register.
Lowering::Held Lowering::hold_left(const Expression& link) {
  const int32_t floor = code_.top();
  const size_t outer_links = links_.size();
  const Expression* first = &link;
  while (first->left->is_link()) links_.push_back(first = first->left);
  Held value = first->kind == Kind::kIndex ? hold_table(*first->left) : hold(*first->left);
  while (links_.size() > outer_links) {
    const Expression& step = *links_.back();
    links_.pop_back();
    apply(step, value, floor, floor);
    code_.set_top(floor + 1);
    value = {floor};
  }
  return value;
}

/// `floor` is where the temporaries start, `left` among them. The caller frees them.
void Lowering::apply(const Expression& link, Held left, int32_t floor, int32_t to) {
  if (link.kind == Kind::kCall) {
    emit_call(link, Op::kCall, floor, push_call(link, left, floor), 1);
    return move(to, floor, link.line);
  }
  const int32_t right = operand(*link.right);
  if (link.kind == Kind::kComparison) return comparison_value(link, settle(left), right, to);
  if (link.kind == Kind::kArithmetic) {
    code_.emit(link.line, link.op, to, settle(left), right);
  } else if (is_in_upvalue(left)) {
    code_.emit(link.line, Op::kGetInUpvalue, to, code_.upvalue_of(*link.left->variable), right);
  } else {
    code_.emit(link.line, Op::kGet, to, settle(left), right);
  }
  name(1, *link.left);
  if (link.kind == Kind::kArithmetic) name(2, *link.right);
}

/// Puts the function at `base` and its arguments after it. Returns their number, or elc::kOpen.
int32_t Lowering::push_call(const Expression& call, Held callee, int32_t base) {
  if (call.right == nullptr) {
    move(base, settle(callee), call.line);
    code_.set_top(base + 1);
    return push_list(call.list);
  }
  code_.emit(call.right->line, Op::kMethod, base, settle(callee), operand(*call.right));
  name(1, *call.left);
  code_.set_top(base + 2);
  const int32_t count = push_list(call.list);
  return count == elc::kOpen ? count : count + 1;
}

void Lowering::emit_call(const Expression& call, Op op, int32_t base, int32_t arguments,
                         int32_t results) {
  code_.emit(call.line, op, base, arguments, results);
  if (call.right == nullptr) return name(0, *call.left);
  code_.name_operand(0, name_of_method(assembly_.tree, call));
}

void Lowering::concat(const Expression& concat, int32_t to) {
  const int32_t first = code_.top();
  for (const Expression* part = concat.list; part != nullptr; part = part->next) push(*part);
  code_.emit(concat.line, Op::kConcat, to, first, code_.top() - first);
  uint32_t place = 0;
  for (const Expression* part = concat.list; part != nullptr; part = part->next, ++place) {
    if (part->kind != Kind::kConstant) name(place, *part);
  }
}

void Lowering::table(const Expression& constructor, Destination destination) {
  int32_t items = 0;
  int32_t fields = 0;
  bool has_list = false;
  for (const Expression* entry = constructor.list; entry != nullptr; entry = entry->next) {
    has_list = has_list || entry->kind != Kind::kField;
    if (!is_open_end(*entry)) ++(entry->kind == Kind::kField ? fields : items);
  }
  // Items have to lie just above their table.
  const bool is_in_place = destination.index < code_.top() && !has_list &&
                           (destination.is_scratch || constructor.list == nullptr);
  const int32_t table = is_in_place ? destination.index : code_.reserve();
  code_.emit(constructor.line, Op::kNewTable, table, std::min(items, elc::kMaxRegisters),
             std::min(fields, elc::kMaxRegisters));
  fill_table(constructor.list, table);
  move(destination.index, table, constructor.line);
}

void Lowering::fill_table(const Expression* entries, int32_t table) {
  const int32_t top = code_.top();
  int32_t next_index = 1;
  for (const Expression* entry = entries; entry != nullptr; entry = entry->next) {
    if (entry->kind == Kind::kField) {
      const Held key = hold(*entry->left);
      const int32_t value = operand(*entry->right);
      code_.emit(entry->line, Op::kSet, table, settle(key), value);
    } else if (is_open_end(*entry)) {
      push_results(*entry, elc::kOpen);
      code_.emit(entry->line, Op::kSetList, table, elc::kOpen, next_index);
    } else {
      const int32_t pending = push(*entry) - table;
      // Items are stored before a field, so that keys go in as the source has them.
      const bool can_wait = entry->next != nullptr && entry->next->kind != Kind::kField;
      if (can_wait && pending < kMaxPendingItems) continue;
      code_.emit(entry->line, Op::kSetList, table, pending, next_index);
      next_index += pending;
    }
    code_.set_top(top);
  }
}

void Lowering::name(uint32_t place, const Expression& operand) {
  const bool is_local = operand.kind == Kind::kVariable && code_.owns(*operand.variable);
  code_.name_operand(place, name_of_operand(assembly_.tree, operand, is_local));
}

}  // namespace arbiter::echolua::compiler
