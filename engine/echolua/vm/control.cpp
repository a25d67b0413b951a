#include "engine/echolua/vm/control.h"

#include "engine/echolua/vm/operations.h"
#include "engine/echolua/vm/recovery.h"

namespace arbiter::echolua::vm {
namespace {

/// A level is taken and has no effect, since messages carry no position.
Returned error(Call& call) {
  call.integer_or(1, 1);
  prepare_to_raise(call.machine, call[0]);
  // Throwing is slow, and only C++ code in the way needs it.
  if (call.machine.thread->boundaries != 0) throw Raised();
  unwind(call.machine);
  return {Returned::kNotYet};
}

Returned pcall(Call& call) {
  call.any(0);
  protect(*call.machine.thread, FrameKind::kProtected, 0);
  return {Returned::kNotYet};
}

Returned xpcall(Call& call) {
  const Value handler = call.function(1);
  call.slot(1) = call[0];
  call.slot(0) = handler;
  protect(*call.machine.thread, FrameKind::kHandled, 1);
  return {Returned::kNotYet};
}

Returned ipairs(Call& call) {
  if (call[0].is_nil()) call.refuse_type(0, "table");
  return call.give(call.self().captures()[0], call[0], Value::of_integer(0));
}

constexpr NamedFunction kControlFunctions[] = {
    {"error", error}, {"pcall", pcall}, {"xpcall", xpcall}};

}  // namespace

Returned ipairs_step(Call& call) {
  const Value key =
      calculate(call.machine, numbers::Operator::kAdd, numbers::Number::integer(call.integer(1)),
                numbers::Number::integer(1));
  const Value value = index(call.machine, call[0], key);
  return value.is_nil() ? call.give(value) : call.give(key, value);
}

void open_control(Machine& machine) {
  add_functions(machine, *machine.globals, kControlFunctions);
  const Value step = machine.new_native("ipairs", ipairs_step);
  add_value(machine, *machine.globals, "ipairs", machine.new_native("ipairs", ipairs, {&step, 1}));
}

}  // namespace arbiter::echolua::vm
