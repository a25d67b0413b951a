#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/base_parts.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;

Returned next(Call& call) {
  const vm::Table& table = call.table(0);
  const std::optional<size_t> position =
      call[1].is_nil() ? 0 : table.position_after(vm::as_key(call[1]));
  if (!position) vm::raise_message(call.machine, "invalid key to 'next'");
  if (*position >= table.key_count()) return call.give(Value());
  return call.give(table.key_at(*position), table.value_at(*position));
}

/// Its capture is `next`.
Returned pairs(Call& call) {
  const Value object = call.any(0);
  const Value handler = vm::metamethod(call.machine, object, vm::Event::kPairs);
  if (handler.is_nil()) return call.give(call.self().captures()[0], object, Value());
  call.machine.charge(elc::fuel::kMetamethod);
  const size_t place = call.push(handler);
  call.push(object);
  return call.give_three_of_call(place);
}

}  // namespace

void open_traversal(vm::Machine& machine) {
  const Value step = machine.new_native("next", next);
  vm::add_value(machine, *machine.globals, "next", step);
  vm::add_value(machine, *machine.globals, "pairs", machine.new_native("pairs", pairs, {&step, 1}));
}

}  // namespace arbiter::echolua::library
