#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string_view>

#include "engine/echolua/vm/machine.h"

/// Lua's operations, for native functions. Each charges for new keys, bytes and metamethods, but
/// not for itself: a loop over them charges for its turns.
namespace arbiter::echolua::vm {

// These run no Lua code.

/// A float that is an integer becomes that integer.
inline Value as_key(Value value) {
  if (value.tag != Tag::kFloat) return value;
  const std::optional<int64_t> integer = numbers::to_integer(value.number());
  return integer ? Value::of_integer(*integer) : value;
}

inline Value raw_get(const Table& table, Value key) {
  return table.get(as_key(key));
}

/// Fails if the table is frozen, or the key is nil or NaN.
void raw_set(Machine& machine, Table& table, Value key, Value value);
/// Fails if it is frozen.
void require_mutable(Machine& machine, const Object& object);

Table* metatable_of(const Machine& machine, Value value);
/// Nil when there is none.
Value metamethod(const Machine& machine, Value value, Event event);
/// Fails if `metatable`, which may be null, has `__gc` or `__mode`, or in a fold `__pairs`. It does
/// not look at `__metatable`.
void set_metatable(Machine& machine, Table& table, Table* metatable);

/// A number, or a string that spells one.
std::optional<numbers::Number> to_number(Machine& machine, Value value);
String& number_to_string(Machine& machine, numbers::Number number);
/// Fails where the profile's arithmetic does.
numbers::Number calculate(Machine& machine, numbers::Operator op, numbers::Number left,
                          numbers::Number right);
/// The type, or a table's `__name`, for a message.
std::string_view describe_type(const Machine& machine, Value value);

// These may run Lua code, and so the collector. They do not root their arguments.

/// Gives the first result.
Value call(Machine& machine, Value function, std::span<const Value> arguments);
inline Value call(Machine& machine, Value function, std::initializer_list<Value> arguments) {
  return call(machine, function, std::span(arguments.begin(), arguments.size()));
}

Value index(Machine& machine, Value object, Value key);
void assign(Machine& machine, Value object, Value key, Value value);
Value length(Machine& machine, Value object);
bool is_equal(Machine& machine, Value left, Value right);
bool is_less(Machine& machine, Value left, Value right);
/// Lua's `tostring`. With no `__tostring`, a table, function or thread gives its type or `__name`.
String& to_string(Machine& machine, Value value);

}  // namespace arbiter::echolua::vm
