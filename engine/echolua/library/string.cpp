#include <algorithm>

#include "engine/echolua/library/byte_set.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/string_parts.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Operator;
using vm::Call;
using vm::Returned;
using vm::Value;

std::string_view slice(std::string_view text, int64_t first, int64_t last) {
  const size_t begin = start_offset(first, text.size());
  const size_t end = end_offset(last, text.size());
  return begin < end ? text.substr(begin, end - begin) : "";
}

Returned len(Call& call) {
  return call.give(Value(vm::Tag::kInteger, call.string(0).size()));
}

Returned sub(Call& call) {
  const std::string_view text = call.string(0);
  const int64_t first = call.integer(1);
  return call.give(call.machine.new_string(slice(text, first, call.integer_or(2, -1))));
}

Returned to_bytes(Call& call) {
  const std::string_view text = call.string(0);
  const int64_t first = call.integer_or(1, 1);
  const std::string_view bytes = slice(text, first, call.integer_or(2, first));
  if (bytes.size() > vm::kMaxValues)
    vm::raise_past_limit(call.machine, "string slice too long", vm::kMaxValues);
  call.machine.charge(string_fuel::kValue * bytes.size());
  for (const uint8_t byte : bytes) call.push(Value::of_integer(byte));
  return Call::give_last(bytes.size());
}

Returned from_bytes(Call& call) {
  call.machine.charge(string_fuel::kValue * call.count());
  TextBuilder result(call.machine);
  for (size_t place = 0; place < call.count(); ++place) {
    const int64_t code = call.integer(place);
    if (code < 0 || code > 255) call.refuse(place, "value out of range");
    result.add(static_cast<char>(code));
  }
  return call.give(result.finish());
}

template <char (*kChange)(char)>
Returned change_case(Call& call) {
  const std::string_view text = call.string(0);
  call.machine.charge(elc::fuel::of_scanning(text.size()));
  TextBuilder result(call.machine);
  std::transform(text.begin(), text.end(), result.extend(text.size()),
                 [](char byte) { return kChange(byte); });
  return call.give(result.finish());
}

Returned reverse(Call& call) {
  const std::string_view text = call.string(0);
  call.machine.charge(elc::fuel::of_scanning(text.size()));
  TextBuilder result(call.machine);
  std::reverse_copy(text.begin(), text.end(), result.extend(text.size()));
  return call.give(result.finish());
}

Returned rep(Call& call) {
  const std::string_view text = call.string(0);
  const int64_t count = call.integer(1);
  const std::string_view separator = call.string_or(2, "");
  const size_t period = text.size() + separator.size();
  if (count <= 0 || period == 0) return call.give(call.machine.new_string(""));
  // So many are too many already, and the product cannot overflow.
  const size_t size = std::min<size_t>(count, vm::kMaxStringBytes + 2) * period - separator.size();

  TextBuilder result(call.machine);
  char* const bytes = result.extend(size);
  size_t filled = text.copy(bytes, size);
  filled += separator.copy(bytes + filled, size - filled);
  // Doubling keeps the time in proportion to the bytes, however short the text.
  for (; filled < size; filled *= 2) {
    std::copy_n(bytes, std::min(filled, size - filled), bytes + filled);
  }
  return call.give(result.finish());
}

/// The metamethod for the operator in its capture.
Returned calculate_with_strings(Call& call) {
  vm::Machine& machine = call.machine;
  const auto op = static_cast<Operator>(call.self().captures()[0].integer());
  const Value left = call[0];
  const Value right = op == Operator::kNegate ? left : call[1];
  const std::optional<numbers::Number> left_number = vm::to_number(machine, left);
  const auto right_number = left_number ? vm::to_number(machine, right) : std::nullopt;
  if (right_number) return call.give(vm::calculate(machine, op, *left_number, *right_number));

  // A string on the left has kept the other operand's metamethod from its turn.
  const vm::Event event = vm::event_of(op);
  const Value handler = right.is_string() ? Value() : vm::metamethod(machine, right, event);
  if (handler.is_nil()) {
    vm::fail(machine, "attempt to {} a '{}' with a '{}'", text_of(machine.key_of(event)).substr(2),
             type_name(left), type_name(right));
  }
  machine.charge(elc::fuel::kMetamethod);
  const size_t place = call.push(handler);
  call.push(left);
  call.push(right);
  return call.give_call(place);
}

vm::Table& make_metatable(vm::Machine& machine, vm::Table& string) {
  vm::Table& metatable = machine.new_table();
  vm::raw_set(machine, metatable, machine.key_of(vm::Event::kIndex), string);
  for (const Operator op :
       {Operator::kAdd, Operator::kSubtract, Operator::kMultiply, Operator::kDivide,
        Operator::kFloorDivide, Operator::kModulo, Operator::kPower, Operator::kNegate}) {
    const vm::Event event = vm::event_of(op);
    const Value capture = Value::of_integer(static_cast<int64_t>(op));
    const char* const name = vm::kEventNames[static_cast<size_t>(event)].data();
    vm::raw_set(machine, metatable, machine.key_of(event),
                machine.new_native(name, calculate_with_strings, {&capture, 1}));
  }
  metatable.flags |= vm::Table::kIsMetatable;
  return metatable;
}

constexpr vm::NamedFunction kStringFunctions[] = {
    {"string.byte", to_bytes},
    {"string.char", from_bytes},
    {"string.format", string_format},
    {"string.len", len},
    {"string.lower", change_case<ascii::to_lower>},
    {"string.rep", rep},
    {"string.reverse", reverse},
    {"string.sub", sub},
    {"string.upper", change_case<ascii::to_upper>},
};

}  // namespace

void open_string(vm::Machine& machine) {
  vm::Table& string = vm::global_table(machine, "string");
  vm::add_functions(machine, string, kStringFunctions);
  add_string_searches(machine, string);
  add_string_packing(machine, string);
  machine.string_metatable = &make_metatable(machine, string);
}

}  // namespace arbiter::echolua::library
