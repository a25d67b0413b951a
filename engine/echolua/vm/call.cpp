#include "engine/echolua/vm/call.h"

#include "engine/echolua/vm/frames.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::vm {
namespace {

std::string_view last_part(std::string_view name) {
  return name.substr(name.rfind('.') + 1);
}

void finish_waiting(Machine& machine, const Instruction&) {
  Thread& thread = *machine.thread;
  Call call(machine, thread.frame->extra);
  const Returned returned = std::exchange(machine.after_wait, nullptr)(call);
  deliver(machine, thread.top - returned.count, returned.count);
}

void give_three(Machine& machine, const Instruction&) {
  constexpr size_t kCount = 3;
  Thread& thread = *machine.thread;
  Value* const first = reserve(machine, thread.frame->base + thread.frame->extra, kCount);
  for (Value* absent = thread.top; absent < first + kCount; ++absent) *absent = Value();
  deliver(machine, first, kCount);
}

Returned go_on_with(Frame& frame, const Sequel& sequel, size_t extra) {
  frame.pc = sequel.before();
  frame.extra = static_cast<uint32_t>(extra);
  return {Returned::kNotYet};
}

}  // namespace

Value Call::any(size_t place) const {
  if (place >= count_) refuse(place, "value expected");
  return slot(place);
}

int64_t Call::convert_to_integer(size_t place) const {
  const std::optional<int64_t> exact = numbers::to_integer(number(place));
  if (!exact) refuse(place, "number has no integer representation");
  return *exact;
}

numbers::Number Call::number(size_t place) const {
  const Value value = (*this)[place];
  if (value.is_number()) return value.number();
  const std::optional<numbers::Number> spelled = to_number(machine, value);
  if (!spelled) refuse_type(place, "number");
  return *spelled;
}

std::string_view Call::convert_to_string(size_t place) {
  if (!(*this)[place].is_number()) refuse_type(place, "string");
  slot(place) = number_to_string(machine, slot(place).number());
  return text_of(slot(place));
}

Table& Call::table(size_t place) const {
  if (!(*this)[place].is_table()) refuse_type(place, "table");
  return slot(place).as<Table>();
}

Value Call::function(size_t place) const {
  if (!(*this)[place].is_function()) refuse_type(place, "function");
  return slot(place);
}

void Call::refuse(size_t place, std::string_view cause) const {
  fail(machine, "bad argument #{} to '{}' ({})", place + 1, last_part(self().name), cause);
}

void Call::refuse_type(size_t place, std::string_view expected) const {
  refuse(place, fmt::format("{} expected, got {}", expected,
                            place < count_ ? describe_type(machine, slot(place)) : "no value"));
}

Returned Call::give_call(size_t place) {
  static const Sequel sequel{call_pushed, give_pushed};
  return go_on_with(*thread_.frame, sequel, place);
}

Returned Call::give_three_of_call(size_t place) {
  static const Sequel sequel{call_pushed, give_three};
  return go_on_with(*thread_.frame, sequel, place);
}

Returned Call::wait_for_host(NativeFunction then) {
  static const Sequel sequel{nullptr, finish_waiting};
  if (machine.boundaries != 0) {
    fail(machine, "attempt to yield across a C-call boundary (to '{}')", self().name);
  }
  machine.after_wait = then;
  return go_on_with(*thread_.frame, sequel, count_);
}

void add_functions(Machine& machine, Table& table, std::span<const NamedFunction> functions) {
  for (const NamedFunction& each : functions) {
    add_value(machine, table, last_part(each.name), machine.new_native(each.name, each.function));
  }
}

void add_value(Machine& machine, Table& table, std::string_view key, Value value) {
  raw_set(machine, table, machine.new_string(key), value);
}

Table& global_table(Machine& machine, std::string_view name) {
  const Value present = machine.globals->get(machine.heap.intern(name));
  if (present.is_table()) return present.as<Table>();
  Table& table = machine.new_table();
  add_value(machine, *machine.globals, name, table);
  return table;
}

}  // namespace arbiter::echolua::vm
