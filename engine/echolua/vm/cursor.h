#pragma once

#include "engine/echolua/vm/frames.h"

/// Every method must be inlined into the interpreter, or the cursor could not live in registers.
#define ARBITER_INLINE [[gnu::always_inline]] inline

namespace arbiter::echolua::vm {

/// The interpreter's position, and its ways of moving on. The machine's own copy of it is up to
/// date only within `slowly`.
struct Cursor {
  ARBITER_INLINE explicit Cursor(Machine* running) : machine(running) {}

  ARBITER_INLINE Value& a() const { return *register_at(base, pc->a); }
  ARBITER_INLINE Value& b() const { return *register_at(base, pc->b); }
  ARBITER_INLINE Value& c() const { return *register_at(base, static_cast<uint16_t>(pc->c)); }
  /// The one that `b` names.
  ARBITER_INLINE Value& upvalue() const {
    return *register_at(base[-1].as<Closure>().upvalues(), pc->b);
  }

  ARBITER_INLINE void save() const {
    frame->pc = pc;
    thread->frame = frame;
    machine->fuel = fuel;
  }

  ARBITER_INLINE void restore() {
    thread = machine->thread;
    frame = thread->frame;
    base = frame->base;
    pc = frame->pc + 1;
    fuel = machine->fuel;
  }

  /// Finishes the instruction with `work(machine, arguments...)`.
  template <typename Work, typename... Arguments>
  ARBITER_INLINE void slowly(Work work, const Arguments&... arguments) {
    save();
    work(*machine, arguments...);
    restore();
  }

  ARBITER_INLINE void charge(int64_t amount) {
    if ((fuel -= amount) < 0) [[unlikely]] {
      save();
      machine->run_out_of_fuel();
    }
  }

  ARBITER_INLINE void next() { ++pc; }

  ARBITER_INLINE void result(Value value) {
    a() = value;
    next();
  }

  ARBITER_INLINE void go_to(const Instruction* target) {
    pc = target;
    charge(pc->fuel);
  }

  ARBITER_INLINE void branch(bool jumps) {
    if (jumps) {
      // A conditional move here would make the next dispatch wait for the comparison.
      asm("");
      go_to(pc->target());
    } else {
      go_to(pc + 1);
    }
  }

  Machine* const machine;
  Thread* thread = nullptr;
  Frame* frame = nullptr;
  Value* base = nullptr;
  const Instruction* pc = nullptr;
  int64_t fuel = 0;
};

}  // namespace arbiter::echolua::vm
