#pragma once

#include <array>
#include <initializer_list>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/limits.h"

/// How calls start and end. Nothing here waits for a Lua function: each arranges the frames, and
/// the interpreter then goes on with the top one. That is why a coroutine can yield anywhere.
namespace arbiter::echolua::vm {

/// Steps that a frame which is not Lua's takes, one each time that it is the top frame again.
class Sequel {
 public:
  /// A null step leaves the interpreter.
  Sequel(std::initializer_list<SlowPath> steps);

  /// For a frame's `pc`.
  const Instruction* before(size_t step = 0) const { return &code_[step]; }

 private:
  std::array<Instruction, 4> code_;
};

/// A step that calls the function in the slot `extra` with all above it, for results from there.
void call_pushed(Machine& machine, const Instruction& step);
/// A step that returns all from the slot `extra`.
void give_pushed(Machine& machine, const Instruction& step);

/// Runs frames until a step leaves.
void interpret(Machine& machine);
/// The same, passing errors to the frames that catch them. One that reaches a boundary is thrown.
void execute(Machine& machine);

/// Makes `slots` from `first` usable. Gives where `first` now is.
inline Value* reserve(Machine& machine, Value* first, size_t slots) {
  Thread& thread = *machine.thread;
  if (first + slots <= thread.stack_limit) [[likely]]
    return first;
  const ptrdiff_t place = first - thread.stack;
  thread.grow_stack(machine.heap, first + slots - thread.stack_limit);
  return thread.stack + place;
}

inline Frame& push_frame(Machine& machine, const Frame& frame) {
  Thread& thread = *machine.thread;
  if (thread.frame == thread.last_frame && !thread.grow_frames(machine.heap)) [[unlikely]] {
    raise_past_limit(machine, "stack overflow", kMaxCallDepth);
  }
  return *++thread.frame = frame;
}

/// Ends the top frame with these results.
inline void deliver(Machine& machine, const Value* first, size_t count) {
  Thread& thread = *machine.thread;
  const Frame& frame = *thread.frame;
  if (count >= 4) machine.charge(elc::fuel::of_values(count));
  const size_t wanted = frame.wanted == elc::kOpen ? count : frame.wanted;
  Value* const results = frame.results;
  for (size_t i = 0; i < wanted; ++i) results[i] = i < count ? first[i] : Value();
  thread.top = results + wanted;
  --thread.frame;
}

/// As `start_call`, for a native function.
inline void call_native(Machine& machine, Value* function, size_t arguments, Value* results,
                        int16_t wanted) {
  Thread& thread = *machine.thread;
  const NativeFunction run = function->as<Native>().function;
  push_frame(machine, {nullptr, function + 1, results, wanted, FrameKind::kNative, 0});
  thread.top = function + 1 + arguments;
  reserve(machine, thread.top, 0);
  machine.charge(elc::fuel::kNativeCall);
  if (machine.heap.is_due()) [[unlikely]]
    machine.collect();
  Call call(machine, arguments);
  const Returned returned = run(call);
  if (returned.count != Returned::kNotYet) {
    deliver(machine, thread.top - returned.count, returned.count);
  }
}

/// Calls the value at `function` with the arguments after it. `results` is at or below it.
void start_call(Machine& machine, Value* function, size_t arguments, Value* results,
                int16_t wanted);
/// From a Lua frame. A Lua function takes the frame's place; any other leaves an open list.
void start_tail_call(Machine& machine, Value* function, size_t arguments);
/// Calls the first value with the rest, above all that the top frame has in use. With no `result`
/// it wants none.
void start_metamethod(Machine& machine, std::initializer_list<Value> call, Value* result);

}  // namespace arbiter::echolua::vm
