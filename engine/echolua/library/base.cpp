#include <array>
#include <optional>

#include "engine/echolua/library/base_parts.h"
#include "engine/echolua/library/byte_set.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/numbers/scaled.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;

constexpr int64_t kMaxBase = 36;

Returned assert_true(Call& call) {
  if (call.any(0).is_truthy()) return Call::give_last(call.count());
  if (call.count() == 1) vm::raise_message(call.machine, "assertion failed!");
  vm::raise(call.machine, call[1]);
}

Returned print(Call& call) {
  call.machine.charge(string_fuel::kPrintedLine + string_fuel::kPrintedValue * call.count());
  TextBuilder line(call.machine);
  for (size_t place = 0; place < call.count(); ++place) {
    if (place != 0) line.add('\t');
    line.add(vm::to_string(call.machine, call[place]).view());
  }
  call.machine.charge(elc::fuel::of_scanning(line.size()));
  call.machine.host.print(line.view());
  return call.give();
}

/// Its captures are the names, by tag.
Returned type(Call& call) {
  return call.give(call.self().captures()[static_cast<size_t>(call.any(0).tag)]);
}

vm::Native& make_type(vm::Machine& machine) {
  std::array<Value, static_cast<size_t>(vm::Tag::kThread) + 1> names;
  for (size_t tag = 0; tag < names.size(); ++tag) {
    names[tag] = machine.new_string(type_name(Value(static_cast<vm::Tag>(tag), 0)));
  }
  return machine.new_native("type", type, names);
}

Returned tostring(Call& call) {
  return call.give(vm::to_string(call.machine, call.any(0)));
}

int64_t value_of_digit(char digit) {
  if (ascii::kDigits.has(digit)) return digit - '0';
  return ascii::kLetters.has(digit) ? ascii::to_lower(digit) - 'a' + 10 : kMaxBase;
}

/// What does not fit wraps in a script, and is no number in a fold.
std::optional<int64_t> parse_in_base(Profile profile, std::string_view text, int64_t base) {
  while (!text.empty() && ascii::kSpaces.has(text.front())) text.remove_prefix(1);
  while (!text.empty() && ascii::kSpaces.has(text.back())) text.remove_suffix(1);
  const int64_t sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  int64_t value = 0;
  for (const char byte : text) {
    const int64_t digit = value_of_digit(byte);
    const numbers::Int128 next = numbers::Int128{value} * base + numbers::Int128{sign} * digit;
    if (digit >= base || (profile == Profile::kFold && !numbers::fits_64_bits(next))) {
      return std::nullopt;
    }
    value = static_cast<int64_t>(next);
  }
  return value;
}

Returned tonumber(Call& call) {
  if (call[1].is_nil()) {
    const std::optional<numbers::Number> number = vm::to_number(call.machine, call.any(0));
    return call.give(number ? Value(*number) : Value());
  }
  const int64_t base = call.integer(1);
  if (!call[0].is_string()) call.refuse_type(0, "string");
  if (base < 2 || base > kMaxBase) call.refuse(1, "base out of range");
  call.machine.charge(elc::fuel::of_parsing(text_of(call[0]).size()));
  const std::optional<int64_t> value = parse_in_base(call.machine.profile, text_of(call[0]), base);
  return call.give(value ? Value::of_integer(*value) : Value());
}

Returned select(Call& call) {
  const int64_t count = static_cast<int64_t>(call.count()) - 1;
  if (call[0].is_string() && text_of(call[0]).starts_with('#')) {
    return call.give(Value::of_integer(count));
  }
  const int64_t first = call.integer(0);
  if (first == 0 || first < -count) call.refuse(0, "index out of range");
  return Call::give_last(first < 0 ? -first : std::max<int64_t>(count - first + 1, 0));
}

Returned rawget(Call& call) {
  const vm::Table& table = call.table(0);
  return call.give(vm::raw_get(table, call.any(1)));
}

Returned rawset(Call& call) {
  vm::Table& table = call.table(0);
  const Value key = call.any(1);
  vm::raw_set(call.machine, table, key, call.any(2));
  return call.give(table);
}

Returned rawequal(Call& call) {
  const Value left = call.any(0);
  return call.give(Value::of_boolean(raw_equal(left, call.any(1))));
}

Returned rawlen(Call& call) {
  if (call[0].is_string()) return call.give(Value(vm::Tag::kInteger, text_of(call[0]).size()));
  if (!call[0].is_table()) call.refuse_type(0, "table or string");
  return call.give(Value::of_integer(call.table(0).length(call.machine.profile)));
}

Returned getmetatable(Call& call) {
  vm::Table* const metatable = vm::metatable_of(call.machine, call.any(0));
  if (metatable == nullptr) return call.give(Value());
  const Value stand_in = vm::metamethod(call.machine, call[0], vm::Event::kMetatable);
  return call.give(stand_in.is_nil() ? Value(*metatable) : stand_in);
}

Returned setmetatable(Call& call) {
  vm::Table& table = call.table(0);
  if (call.count() < 2 || !(call[1].is_nil() || call[1].is_table())) {
    call.refuse_type(1, "nil or table");
  }
  if (table.metatable != nullptr &&
      !vm::metamethod(call.machine, table, vm::Event::kMetatable).is_nil()) {
    vm::raise_message(call.machine, "cannot change a protected metatable");
  }
  vm::set_metatable(call.machine, table, call[1].is_nil() ? nullptr : &call[1].as<vm::Table>());
  return call.give(table);
}

constexpr vm::NamedFunction kBaseFunctions[] = {
    {"assert", assert_true},
    {"getmetatable", getmetatable},
    {"print", print},
    {"rawequal", rawequal},
    {"rawget", rawget},
    {"rawlen", rawlen},
    {"rawset", rawset},
    {"select", select},
    {"setmetatable", setmetatable},
    {"tonumber", tonumber},
    {"tostring", tostring},
};

}  // namespace

void open_base(vm::Machine& machine) {
  vm::Table& globals = *machine.globals;
  vm::add_functions(machine, globals, kBaseFunctions);
  vm::add_value(machine, globals, "type", make_type(machine));
  vm::add_value(machine, globals, "_G", globals);
  vm::add_value(machine, globals, "_VERSION", machine.new_string("Lua 5.4"));
  if (machine.profile == Profile::kFold) return;
  open_traversal(machine);
  open_load(machine);
  open_collectgarbage(machine);
}

}  // namespace arbiter::echolua::library
