#include "engine/echolua/vm/recovery.h"

#include <algorithm>

#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::vm {
namespace {

/// Times in a row that the handler of an `xpcall` may fail, and be called with its own error.
constexpr uint32_t kMaxHandlerFailures = 20;

void give_success(Machine& machine, const Instruction&) {
  const Thread& thread = *machine.thread;
  Value* const first = thread.frame->base + thread.frame->extra - 1;
  *first = Value::of_boolean(true);
  deliver(machine, first, thread.top - first);
}

void call_handler(Machine& machine, const Instruction&) {
  const Frame& frame = *machine.thread->frame;
  if (frame.extra > kMaxHandlerFailures) {
    frame.base[1] = machine.new_string("error in error handling");
  } else {
    start_metamethod(machine, {frame.base[0], frame.base[1]}, frame.base + 1);
  }
}

void close_or_give_up(Machine& machine, const Instruction& step);

enum RecoveryStep : uint8_t { kHandling, kClosing };

const Sequel& recovery() {
  static const Sequel sequel{call_handler, close_or_give_up};
  return sequel;
}

/// Runs again after each value that it closes.
void close_or_give_up(Machine& machine, const Instruction&) {
  Thread& thread = *machine.thread;
  Frame& frame = *thread.frame;
  thread.top = frame.base + 2;
  if (thread.deferred.empty() || thread.deferred.back().depth <= thread.depth()) {
    if (frame.kind == FrameKind::kHandled) frame.base[0] = Value::of_boolean(false);
    return deliver(machine, frame.base, 2);
  }
  const Value value = thread.deferred.back().value;
  thread.deferred.pop_back();
  frame.pc = recovery().before(kClosing);
  frame.extra = 0;
  start_closing(machine, value, frame.base[1]);
}

void catch_error(Machine& machine) {
  Thread& thread = *machine.thread;
  Frame& frame = *thread.frame;
  if (frame.kind == FrameKind::kHandled) {
    const bool was_recovering = frame.pc == recovery().before(kClosing);
    frame.extra = was_recovering ? frame.extra + 1 : 0;
    frame.pc = recovery().before(kHandling);
  } else {
    frame.base[0] = Value::of_boolean(false);
    frame.pc = recovery().before(kClosing);
  }
  frame.base[1] = machine.error;
  thread.top = reserve(machine, frame.base, 2) + 2;
}

}  // namespace

void protect(Thread& thread, FrameKind kind, uint32_t function_slot) {
  static const Sequel sequel{call_pushed, give_success};
  thread.frame->kind = kind;
  thread.frame->pc = sequel.before();
  thread.frame->extra = function_slot;
}

bool unwind(Machine& machine) {
  for (Thread& thread = *machine.thread;; --thread.frame) {
    switch (thread.frame->kind) {
      case FrameKind::kBoundary:
        --thread.frame;
        return false;
      case FrameKind::kProtected:
      case FrameKind::kHandled:
      case FrameKind::kHost:
        catch_error(machine);
        return true;
      case FrameKind::kCoroutine:
        thread.status = Thread::Status::kDead;
        thread.has_failed = true;
        thread.error = machine.error;
        thread.top = thread.frame->base;
        return_to_resumer(machine, false, {&thread.error, 1});
        return true;
      default:
        break;
    }
  }
}

void execute(Machine& machine) {
  for (;;) {
    try {
      return interpret(machine);
    } catch (const Raised&) {
      if (!unwind(machine)) throw;
    }
  }
}

void start_afresh(Machine& machine, FrameKind kind) {
  static const Sequel sequel{nullptr};
  Thread& thread = *machine.thread;
  thread.reset(FrameKind::kBoundary, sequel.before());
  Value* const results = thread.top;
  *thread.top++ = Value();
  push_frame(machine, {nullptr, thread.top, results, elc::kOpen, kind, 0});
  protect(thread, kind, 0);
}

std::optional<Value> close_everything(Machine& machine, Value error) {
  Thread& thread = *machine.thread;
  start_afresh(machine, FrameKind::kProtected);
  for (Deferred& deferred : thread.deferred) deferred.depth = thread.depth() + 1;
  machine.error = error;
  catch_error(machine);
  thread.frame->base[0] = Value::of_boolean(true);
  execute(machine);
  const Value* const results = thread.frame->base;
  return results[0].is_truthy() ? std::nullopt : std::optional(results[1]);
}

void start_closing(Machine& machine, Value value, Value error) {
  if (!value.is_truthy()) return;
  const Value handler = metamethod(machine, value, Event::kClose);
  if (!handler.is_function() && metamethod(machine, handler, Event::kCall).is_nil()) {
    fail(machine, "attempt to call a {} value (metamethod 'close')", type_name(handler));
  }
  start_metamethod(machine, {handler, value, error}, nullptr);
}

void return_to_resumer(Machine& machine, bool succeeded, std::span<const Value> values) {
  Thread& resumer = *std::exchange(machine.thread->resumer, nullptr);
  machine.thread = &resumer;
  resumer.status = Thread::Status::kRunning;
  machine.charge(elc::fuel::of_values(values.size()));
  // Slot 0 keeps the coroutine.
  Value* const first = reserve(machine, resumer.frame->base + 1, values.size() + 1);
  *first = Value::of_boolean(succeeded);
  resumer.top = std::copy(values.begin(), values.end(), first + 1);
}

}  // namespace arbiter::echolua::vm
