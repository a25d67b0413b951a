#include "engine/echolua/vm/operations.h"

#include <algorithm>

#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/frames.h"
#include "engine/echolua/vm/recovery.h"
#include "engine/echolua/vm/semantics.h"

namespace arbiter::echolua::vm {
namespace {

/// Finalizers and weak tables show the collector's timing, and `__pairs` has no use in a fold.
void refuse_if_forbidden(Machine& machine, Value key) {
  if (key.is(machine.key_of(Event::kGc)) || key.is(machine.key_of(Event::kMode)) ||
      (key.is(machine.key_of(Event::kPairs)) && machine.profile == Profile::kFold)) {
    fail(machine, "a metatable cannot have '{}', as it would not be deterministic", text_of(key));
  }
}

void note_metatable_use(Machine& machine, Table& table) {
  if ((table.flags & Table::kTracked) != 0) machine.journal.metatable_users.push_back(&table);
}

Value finish(Machine& machine, const Resolution& resolution,
             std::initializer_list<Value> arguments) {
  if (!resolution.needs_call) return resolution.value;
  machine.charge(elc::fuel::kMetamethod);
  return call(machine, resolution.value, arguments);
}

}  // namespace

void require_mutable(Machine& machine, const Object& object) {
  if ((object.flags & Object::kFrozen) == 0) return;
  if (object.tag == Tag::kTable && (object.flags & Table::kLent) != 0) {
    raise_message(machine, "the entry is read-only");
  }
  const std::string_view what = object.tag == Tag::kTable  ? "table (or the globals)"
                                : object.tag == Tag::kCell ? "variable"
                                                           : "iterator or generator";
  fail(machine,
       "this {} is frozen, like all that the module's chunk made: keep what changes in the state, "
       "or declare it `local` inside the function",
       what);
}

void raw_set(Machine& machine, Table& table, Value key, Value value) {
  key = as_key(key);
  if (key.is_nil()) raise_message(machine, "table index is nil");
  if (key.tag == Tag::kFloat && !raw_equal(key, key)) raise_message(machine, "table index is NaN");
  if ((table.flags & (Table::kFrozen | Table::kTracked | Table::kIsMetatable)) != 0) {
    require_mutable(machine, table);
    if ((table.flags & Table::kIsMetatable) != 0 && !value.is_nil()) {
      refuse_if_forbidden(machine, key);
    }
    if ((table.flags & Table::kTracked) != 0) {
      machine.journal.writes.push_back({&table, key, table.get(key)});
    }
  }
  machine.charge(table.store(machine.heap, machine.profile, key, value) * elc::fuel::kNewKey);
}

Table* metatable_of(const Machine& machine, Value value) {
  if (value.is_table()) return value.as<Table>().metatable;
  return value.is_string() ? machine.string_metatable : nullptr;
}

Value metamethod(const Machine& machine, Value value, Event event) {
  Table* const metatable = metatable_of(machine, value);
  if (metatable == nullptr) return {};
  const auto bit = static_cast<uint8_t>(event <= Event::kCall ? 1 << static_cast<int>(event) : 0);
  if ((metatable->lacks & bit) != 0) return {};
  if (const Field* field = metatable->find(machine.key_of(event))) return field->value();
  metatable->lacks |= bit;
  return {};
}

void set_metatable(Machine& machine, Table& table, Table* metatable) {
  require_mutable(machine, table);
  if (metatable != nullptr && (metatable->flags & Table::kIsMetatable) == 0) {
    for (const Event event : {Event::kGc, Event::kMode, Event::kPairs}) {
      const Value key = machine.key_of(event);
      if (metatable->find(key) != nullptr) refuse_if_forbidden(machine, key);
    }
    note_metatable_use(machine, *metatable);
    metatable->flags |= Table::kIsMetatable;
  }
  note_metatable_use(machine, table);
  table.metatable = metatable;
}

std::optional<numbers::Number> to_number(Machine& machine, Value value) {
  if (value.is_number()) return value.number();
  if (!value.is_string()) return std::nullopt;
  machine.charge(elc::fuel::of_parsing(text_of(value).size()));
  return numbers::parse(machine.profile, text_of(value));
}

String& number_to_string(Machine& machine, numbers::Number number) {
  machine.charge(elc::fuel::of_number_text(number));
  return machine.new_string(numbers::to_text(number));
}

numbers::Number calculate(Machine& machine, numbers::Operator op, numbers::Number left,
                          numbers::Number right) {
  if (op == numbers::Operator::kPower) {
    machine.charge(numbers::power_fuel(machine.profile, left, right));
  }
  const auto result = numbers::calculate(machine.profile, op, left, right);
  if (!result) raise_message(machine, numbers::describe(result.error()));
  return *result;
}

std::string_view describe_type(const Machine& machine, Value value) {
  constexpr size_t kMaxNameBytes = 64;
  const Value name = value.is_table() ? metamethod(machine, value, Event::kName) : Value();
  return name.is_string() ? text_of(name).substr(0, kMaxNameBytes) : type_name(value);
}

Value call(Machine& machine, Value function, std::span<const Value> arguments) {
  static const Sequel sequel{nullptr};
  const Boundary boundary(machine);
  Thread& thread = *machine.thread;
  Value* const base = reserve(machine, thread.top, arguments.size() + 2) + 1;
  base[-1] = Value();
  base[0] = function;
  std::copy(arguments.begin(), arguments.end(), base + 1);
  push_frame(machine, {sequel.before(), base, base, 0, FrameKind::kBoundary, 0});
  try {
    start_call(machine, base, arguments.size(), base, 1);
  } catch (const Raised&) {
    // A native function runs at once, so its error comes before `execute` can remove the boundary.
    if (!unwind(machine)) throw;
  }
  execute(machine);
  thread.top = thread.frame->base - 1;
  --thread.frame;
  return thread.top[1];
}

Value index(Machine& machine, Value object, Value key) {
  const Resolution resolution = resolve_index(machine, object, key, kNoOperand);
  return finish(machine, resolution, {object, key});
}

void assign(Machine& machine, Value object, Value key, Value value) {
  const Resolution resolution = resolve_assignment(machine, object, key, value, kNoOperand);
  finish(machine, resolution, {object, key, value});
}

Value length(Machine& machine, Value object) {
  return finish(machine, resolve_length(machine, object), {object, object});
}

bool is_equal(Machine& machine, Value left, Value right) {
  return finish(machine, resolve_comparison(machine, Event::kEqual, left, right), {left, right})
      .is_truthy();
}

bool is_less(Machine& machine, Value left, Value right) {
  return finish(machine, resolve_comparison(machine, Event::kLess, left, right), {left, right})
      .is_truthy();
}

String& to_string(Machine& machine, Value value) {
  if (const Value handler = metamethod(machine, value, Event::kToString); !handler.is_nil()) {
    value = finish(machine, {handler, true}, {value});
    if (!value.is_string() && !value.is_number()) {
      raise_message(machine, "'__tostring' must return a string");
    }
  }
  if (value.is_string()) return value.as<String>();
  if (value.is_number()) return number_to_string(machine, value.number());
  if (value.is_boolean()) return machine.new_string(value.is_truthy() ? "true" : "false");
  return machine.new_string(value.tag == Tag::kNull ? "null" : describe_type(machine, value));
}

}  // namespace arbiter::echolua::vm
