#pragma once

#include <optional>
#include <span>

#include "engine/echolua/vm/frames.h"
#include "engine/echolua/vm/limits.h"

/// What happens between an error and the frame that catches it.
///
/// A frame that catches has its handler, if any, in slot 0. It calls the function in slot `extra`.
/// After an error, slot 1 holds that.
namespace arbiter::echolua::vm {

/// Counts C++ code that waits for the running thread, for as long as it lives.
class Boundary {
 public:
  explicit Boundary(Machine& machine) : machine_(machine), thread_(*machine.thread) {
    if (machine.boundaries == kMaxNesting) [[unlikely]] {
      raise_past_limit(machine, "C stack overflow: library functions nest too deeply", kMaxNesting);
    }
    ++machine.boundaries;
    ++thread_.boundaries;
  }
  Boundary(const Boundary&) = delete;
  Boundary& operator=(const Boundary&) = delete;
  ~Boundary() {
    --machine_.boundaries;
    --thread_.boundaries;
  }

 private:
  Machine& machine_;
  Thread& thread_;
};

/// Makes the top frame one that catches, and that gives true and the results, or false and the
/// error.
void protect(Thread& thread, FrameKind kind, uint32_t function_slot);

/// Hands the machine's error to the frame that catches it. False if a boundary comes first, which
/// is then gone too.
bool unwind(Machine& machine);

/// Empties the thread's stack, and gives it a frame that catches. When that returns, `execute`
/// does, with its results from the first frame's base.
void start_afresh(Machine& machine, FrameKind kind);

/// Closes all that the running thread has deferred, whatever its frames, passing `error`. Gives the
/// last error of a `__close`, if there was one.
std::optional<Value> close_everything(Machine& machine, Value error);

/// Calls a deferred value's `__close`, if it is not nil or false.
void start_closing(Machine& machine, Value value, Value error);

/// Leaves the running coroutine for its resumer, to which it gives `succeeded` and the values.
void return_to_resumer(Machine& machine, bool succeeded, std::span<const Value> values);

}  // namespace arbiter::echolua::vm
