#include "engine/echolua/vm/frames.h"

#include <algorithm>

#include "engine/echolua/vm/limits.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::vm {
namespace {

/// Puts `__call` handlers in front until there is a function. Gives where that now is.
Value* make_callable(Machine& machine, Value* function, size_t& arguments) {
  for (size_t links = 0; !function->is_function(); ++links) {
    const Value handler = metamethod(machine, *function, Event::kCall);
    if (handler.is_nil()) {
      const Frame& frame = *machine.thread->frame;
      const bool is_operand =
          links == 0 && function < machine.thread->extent() && frame.kind == FrameKind::kLua;
      fail_on_operand(machine, is_operand ? 0 : kNoOperand,
                      fmt::format("attempt to call a {} value", describe_type(machine, *function)));
    }
    if (links == kMaxChain)
      raise_past_limit(machine, "'__call' chain too long; possible loop", kMaxChain);
    machine.charge(elc::fuel::kMetamethod + elc::fuel::of_values(arguments));
    function = reserve(machine, function, ++arguments + 1);
    std::copy_backward(function, function + arguments, function + arguments + 1);
    *function = handler;
  }
  return function;
}

/// Sets up the top frame, whose function is at `function`.
void enter(Machine& machine, Value* function, size_t arguments) {
  const Prototype& callee = *function->as<Closure>().prototype;
  Frame& frame = *machine.thread->frame;
  frame.base = function + 1;
  frame.pc = callee.entry - 1;
  if (arguments > kMaxValues)
    raise_past_limit(machine, "stack overflow: too many arguments", kMaxValues);
  function = reserve(machine, function, arguments + 2 + callee.frame_slots);
  if (callee.has_varargs) {
    // The arguments stay below a copy of the function and its parameters.
    std::copy_n(function, 1 + std::min<size_t>(arguments, callee.parameters),
                function + 1 + arguments);
    frame.base = function + 2 + arguments;
    frame.extra = static_cast<uint32_t>(arguments);
  }
  for (size_t absent = arguments; absent < callee.parameters; ++absent) {
    frame.base[absent] = Value();
  }
  machine.charge(callee.entry_fuel);
}

}  // namespace

Sequel::Sequel(std::initializer_list<SlowPath> steps) {
  ARBITER_INVARIANT(steps.size() < code_.size());
  Instruction* instruction = code_.data();
  for (const SlowPath step : steps) {
    (++instruction)->handler = address_of(step != nullptr ? Handler::general : Handler::leave);
    instruction->slow_path = step;
  }
}

void call_pushed(Machine& machine, const Instruction&) {
  const Thread& thread = *machine.thread;
  Value* const function = thread.frame->base + thread.frame->extra;
  start_call(machine, function, thread.top - function - 1, function, elc::kOpen);
}

void give_pushed(Machine& machine, const Instruction&) {
  const Thread& thread = *machine.thread;
  const Value* const first = thread.frame->base + thread.frame->extra;
  deliver(machine, first, thread.top - first);
}

void start_call(Machine& machine, Value* function, size_t arguments, Value* results,
                int16_t wanted) {
  if (!function->is_function()) [[unlikely]] {
    const ptrdiff_t results_below = function - results;
    function = make_callable(machine, function, arguments);
    results = function - results_below;
  }
  if (function->tag == Tag::kNative) {
    return call_native(machine, function, arguments, results, wanted);
  }
  push_frame(machine, {nullptr, function + 1, results, wanted, FrameKind::kLua, 0});
  enter(machine, function, arguments);
}

void start_tail_call(Machine& machine, Value* function, size_t arguments) {
  function = make_callable(machine, function, arguments);
  if (function->tag == Tag::kNative) {
    return call_native(machine, function, arguments, function, elc::kOpen);
  }
  const Frame& frame = *machine.thread->frame;
  Value* place = frame.base - 1;
  if (place->as<Closure>().prototype->has_varargs) place -= frame.extra + 1;
  std::copy_n(function, arguments + 1, place);
  enter(machine, place, arguments);
}

void start_metamethod(Machine& machine, std::initializer_list<Value> call, Value* result) {
  machine.charge(elc::fuel::kMetamethod);
  Value* const function = machine.thread->extent();
  std::copy(call.begin(), call.end(), function);
  start_call(machine, function, call.size() - 1, result != nullptr ? result : function,
             result != nullptr ? 1 : 0);
}

}  // namespace arbiter::echolua::vm
