#include "engine/echolua/vm/semantics.h"

#include <algorithm>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/vm/limits.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::vm {
namespace {

[[noreturn]] void fail_to(Machine& machine, std::string_view action, Value value,
                          uint32_t operand) {
  fail_on_operand(machine, operand,
                  fmt::format("attempt to {} a {} value", action, describe_type(machine, value)));
}

/// Steps along `__index` or `__newindex` until a table has the key or lacks the metamethod. Gives
/// the function at the end of the chain, if that is what it ends in; and the value found, if not.
Resolution follow_chain(Machine& machine, Event event, Value& object, Value key, uint32_t operand) {
  for (size_t links = 0; links < kMaxChain; ++links) {
    if (object.is_table()) {
      const Table& table = object.as<Table>();
      const Value found = raw_get(table, key);
      if (!found.is_nil() || table.metatable == nullptr) return {found};
    }
    const Value handler = metamethod(machine, object, event);
    if (handler.is_function()) return {handler, true};
    if (handler.is_nil()) {
      if (object.is_table()) return {};
      fail_to(machine, "index", object, links == 0 ? operand : kNoOperand);
    }
    machine.charge(elc::fuel::kMetamethod);
    object = handler;
  }
  fail(machine, "'{}' chain too long; possible loop (limit is {})", text_of(machine.key_of(event)),
       kMaxChain);
}

bool is_bitwise(numbers::Operator op) {
  return op >= numbers::Operator::kAnd && op != numbers::Operator::kNegate;
}

bool holds(Event relation, std::partial_ordering order) {
  return relation == Event::kLess ? std::is_lt(order) : std::is_lteq(order);
}

}  // namespace

Value either_metamethod(const Machine& machine, Value left, Value right, Event event) {
  const Value handler = metamethod(machine, left, event);
  return handler.is_nil() ? metamethod(machine, right, event) : handler;
}

Resolution resolve_index(Machine& machine, Value& object, Value key, uint32_t operand) {
  return follow_chain(machine, Event::kIndex, object, key, operand);
}

Resolution resolve_assignment(Machine& machine, Value& object, Value key, Value value,
                              uint32_t operand) {
  if (!object.is_table() || object.as<Table>().metatable != nullptr) {
    const Resolution end = follow_chain(machine, Event::kNewIndex, object, key, operand);
    if (end.needs_call) return end;
  }
  raw_set(machine, object.as<Table>(), key, value);
  return {};
}

Resolution resolve_length(Machine& machine, Value object) {
  if (object.is_string()) return {Value(Tag::kInteger, object.as<String>().size)};
  const Value handler = metamethod(machine, object, Event::kLength);
  if (!handler.is_nil()) return {handler, true};
  if (!object.is_table()) fail_to(machine, "get length of", object, 1);
  return {Value::of_integer(object.as<Table>().length(machine.profile))};
}

Resolution resolve_arithmetic(Machine& machine, numbers::Operator op, Value left, Value right) {
  if (left.is_number() && right.is_number()) {
    if (is_bitwise(op)) {
      const bool is_left_whole = numbers::to_integer(left.number()).has_value();
      if (!is_left_whole || !numbers::to_integer(right.number())) {
        fail_on_operand(machine, is_left_whole ? 2 : 1, "number", " has no integer representation");
      }
    }
    return {calculate(machine, op, left.number(), right.number())};
  }
  const Value handler = either_metamethod(machine, left, right, event_of(op));
  if (!handler.is_nil()) return {handler, true};
  fail_to(machine, is_bitwise(op) ? "perform bitwise operation on" : "perform arithmetic on",
          left.is_number() ? right : left, left.is_number() ? 2 : 1);
}

Resolution resolve_comparison(Machine& machine, Event relation, Value left, Value right) {
  if (relation == Event::kEqual) {
    const bool is_same = raw_equal(left, right);
    if (is_same || !left.is_table() || !right.is_table()) return {Value::of_boolean(is_same)};
    const Value handler = either_metamethod(machine, left, right, relation);
    return handler.is_nil() ? Resolution{Value::of_boolean(false)} : Resolution{handler, true};
  }
  if (left.is_number() && right.is_number()) {
    return {Value::of_boolean(holds(relation, numbers::compare(left.number(), right.number())))};
  }
  if (left.is_string() && right.is_string()) {
    machine.charge(elc::fuel::of_bytes(std::min(text_of(left).size(), text_of(right).size())));
    return {Value::of_boolean(holds(relation, text_of(left) <=> text_of(right)))};
  }
  const Value handler = either_metamethod(machine, left, right, relation);
  if (!handler.is_nil()) return {handler, true};
  const std::string_view left_type = describe_type(machine, left);
  const std::string_view right_type = describe_type(machine, right);
  if (left_type == right_type) fail(machine, "attempt to compare two {} values", left_type);
  fail(machine, "attempt to compare {} with {}", left_type, right_type);
}

}  // namespace arbiter::echolua::vm
