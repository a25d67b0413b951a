#pragma once

#include "engine/echolua/vm/control.h"
#include "engine/echolua/vm/cursor.h"
#include "engine/echolua/vm/slow_paths.h"

/// The interpreter's handlers for calls, in which `b` counts the arguments and `c` the results.
namespace arbiter::echolua::vm::handlers {

/// The callee, if it can start at `base` with nothing to move, fill in or grow.
ARBITER_INLINE const Prototype* ready_callee(const Cursor& at, const Value& function,
                                             size_t arguments, const Value* base) {
  if (function.tag != Tag::kClosure) [[unlikely]]
    return nullptr;
  const Prototype* const callee = function.as<Closure>().prototype;
  const bool is_ready =
      arguments >= callee->fewest_arguments && base + callee->frame_slots <= at.thread->stack_limit;
  return is_ready ? callee : nullptr;
}

ARBITER_INLINE void call_with(Cursor& at, Value* function, size_t arguments) {
  const Prototype* const callee = ready_callee(at, *function, arguments, function + 1);
  if (callee != nullptr && at.frame != at.thread->last_frame) [[likely]] {
    at.frame->pc = at.pc;
    ++at.frame;
    at.frame->base = at.base = function + 1;
    at.frame->results = function;
    at.frame->wanted = at.pc->c;
    at.frame->kind = FrameKind::kLua;
    at.pc = callee->entry;
    return at.charge(callee->entry_fuel);
  }
  at.slowly(start_call, function, arguments, function, at.pc->c);
}

ARBITER_INLINE void tail_call_with(Cursor& at, size_t arguments) {
  Value* const function = &at.a();
  if (const Prototype* const callee = ready_callee(at, *function, arguments, at.base)) [[likely]] {
    for (size_t i = 0; i <= arguments; ++i) (at.base - 1)[i] = function[i];
    at.pc = callee->entry;
    return at.charge(callee->entry_fuel);
  }
  at.slowly(start_tail_call, function, arguments);
}

ARBITER_INLINE size_t open_arguments(const Cursor& at) {
  return at.thread->top - &at.a() - 1;
}

ARBITER_INLINE void call(Cursor& at) {
  call_with(at, &at.a(), at.pc->b);
}
ARBITER_INLINE void call_open(Cursor& at) {
  call_with(at, &at.a(), open_arguments(at));
}
/// Only in a function without varargs, whose frame starts where its call was.
ARBITER_INLINE void tail_call(Cursor& at) {
  tail_call_with(at, at.pc->b);
}
ARBITER_INLINE void tail_call_open(Cursor& at) {
  tail_call_with(at, open_arguments(at));
}

ARBITER_INLINE void leave_frame(Cursor& at, Value* top) {
  at.thread->top = top;
  --at.frame;
  at.base = at.frame->base;
  at.pc = at.frame->pc + 1;
}

ARBITER_INLINE void return_nothing(Cursor& at) {
  if (at.frame->wanted > 0) [[unlikely]]
    return at.slowly(slow::return_list, *at.pc);
  leave_frame(at, at.frame->results);
}

ARBITER_INLINE void return_one(Cursor& at) {
  if (at.frame->wanted > 1) [[unlikely]]
    return at.slowly(slow::return_list, *at.pc);
  Value* const results = at.frame->results;
  *results = at.a();
  leave_frame(at, results + 1);
}

ARBITER_INLINE void iterate(Cursor& at) {
  Value* const loop = &at.a();
  const bool is_in_list = loop[0].tag == Tag::kNative &&
                          loop[0].as<Native>().function == ipairs_step && loop[1].is_table() &&
                          loop[2].is_integer() && loop[2].bits < loop[1].as<Table>().list_size;
  // Where a call would be refused for its depth, it must be made.
  if (is_in_list && at.pc->c <= 2 && at.frame != at.thread->last_frame) {
    loop[3] = Value(Tag::kInteger, loop[2].bits + 1);
    loop[4] = loop[1].as<Table>().list[loop[2].bits];
    at.charge(elc::fuel::kNativeCall);
    return at.next();
  }
  for (int part = 0; part < 3; ++part) loop[part + 3] = loop[part];
  call_with(at, loop + 3, 2);
}

ARBITER_INLINE void iterate_loop(Cursor& at) {
  Value* const loop = &at.a();
  if (loop[3].is_nil()) [[unlikely]]
    return at.branch(false);
  loop[2] = loop[3];
  at.branch(true);
}

}  // namespace arbiter::echolua::vm::handlers
