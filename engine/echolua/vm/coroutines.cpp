#include <algorithm>

#include "engine/echolua/vm/control.h"
#include "engine/echolua/vm/recovery.h"

namespace arbiter::echolua::vm {
namespace {

using Status = Thread::Status;

Thread& coroutine_in(const Call& call) {
  if (call[0].tag != Tag::kThread) call.refuse_type(0, "coroutine");
  return call[0].as<Thread>();
}

std::string_view name_of(Status status) {
  constexpr std::string_view kNames[] = {"suspended", "running", "normal", "dead"};
  return kNames[static_cast<size_t>(status)];
}

void leave_with_values(Machine& machine, Status status) {
  Thread& thread = *machine.thread;
  const std::span values(thread.frame->base, thread.top);
  thread.status = status;
  thread.top = thread.frame->base;
  return_to_resumer(machine, true, values);
}

void finish_body(Machine& machine, const Instruction&) {
  leave_with_values(machine, Status::kDead);
}

Thread& make_coroutine(Call& call) {
  static const Sequel sequel{call_pushed, finish_body};
  const Value body = call.function(0);
  call.machine.charge(elc::fuel::kNewCoroutine);
  Thread& thread = Thread::make(call.machine.heap);
  thread.reset(FrameKind::kCoroutine, sequel.before());
  *thread.top++ = body;
  return thread;
}

/// Empty if it can be resumed.
std::string_view obstacle_to(const Machine& machine, const Thread& coroutine) {
  if (coroutine.status == Status::kDead) return "cannot resume dead coroutine";
  if (coroutine.status != Status::kSuspended) return "cannot resume non-suspended coroutine";
  static_assert(kMaxNesting == 190);
  if (machine.thread->resumers == kMaxNesting)
    return "C stack overflow: coroutines nest too deeply (limit is 190)";
  return {};
}

void switch_to(Machine& machine, Thread& coroutine) {
  machine.thread->status = Status::kNormal;
  coroutine.status = Status::kRunning;
  coroutine.resumer = machine.thread;
  coroutine.resumers = machine.thread->resumers + 1;
  machine.thread = &coroutine;
}

/// Passes it the arguments from `first`. What comes back starts in slot 1, with true or false.
Returned enter(Call& call, Thread& coroutine, size_t first, const Sequel& then) {
  Machine& machine = call.machine;
  Frame& frame = *machine.thread->frame;
  const size_t count = call.count() - first;
  machine.charge(elc::fuel::of_values(count));
  frame.pc = then.before();
  frame.extra = 1;
  Thread& resumer = *machine.thread;
  switch_to(machine, coroutine);
  Value* const place = reserve(machine, coroutine.top, count);
  coroutine.top = std::copy_n(frame.base + first, count, place);
  // The collector clears what lies above the top, as slot 0 does after a call with no arguments.
  frame.base[0] = coroutine;
  resumer.top = frame.base + 1;
  return {Returned::kNotYet};
}

/// Gives the error that it died of, or that closing its variables raised.
std::optional<Value> close_coroutine(Machine& machine, Thread& coroutine) {
  std::optional<Value> error;
  if (coroutine.has_failed) error = coroutine.error;
  if (!coroutine.deferred.empty()) {
    const Boundary closer_waits(machine);
    switch_to(machine, coroutine);
    ++coroutine.boundaries;
    if (const std::optional<Value> later = close_everything(machine, coroutine.error))
      error = later;
    --coroutine.boundaries;
    machine.thread = std::exchange(coroutine.resumer, nullptr);
    machine.thread->status = Status::kRunning;
  }
  coroutine.status = Status::kDead;
  coroutine.has_failed = false;
  coroutine.error = Value();
  coroutine.reset(FrameKind::kCoroutine, nullptr);
  return error;
}

void finish_wrapped(Machine& machine, const Instruction&) {
  const Thread& thread = *machine.thread;
  const Value* const base = thread.frame->base;
  if (base[1].is_truthy()) return deliver(machine, base + 2, thread.top - base - 2);
  // The traceback was taken inside the coroutine.
  machine.error = *close_coroutine(machine, base[0].as<Thread>());
  machine.charge(elc::fuel::kError);
  throw Raised();
}

Returned resume_wrapped(Call& call) {
  static const Sequel sequel{finish_wrapped};
  Thread& coroutine = call.self().captures()[0].as<Thread>();
  const std::string_view obstacle = obstacle_to(call.machine, coroutine);
  if (!obstacle.empty()) raise_message(call.machine, obstacle);
  call.machine.thread->frame->kind = FrameKind::kWrap;
  return enter(call, coroutine, 0, sequel);
}

Returned create(Call& call) {
  return call.give(make_coroutine(call));
}

Returned wrap(Call& call) {
  const Value coroutine = make_coroutine(call);
  return call.give(call.machine.new_native("coroutine.wrap", resume_wrapped, {&coroutine, 1}));
}

Returned resume(Call& call) {
  static const Sequel sequel{give_pushed};
  Thread& coroutine = coroutine_in(call);
  const std::string_view obstacle = obstacle_to(call.machine, coroutine);
  if (obstacle.empty()) return enter(call, coroutine, 1, sequel);
  return call.give(Value::of_boolean(false), call.machine.new_string(obstacle));
}

Returned yield(Call& call) {
  static const Sequel sequel{give_pushed};
  Thread& thread = *call.machine.thread;
  if (&thread == call.machine.main_thread) {
    raise_message(call.machine, "attempt to yield from outside a coroutine");
  }
  if (thread.boundaries != 0) {
    raise_message(call.machine, "attempt to yield across a C-call boundary");
  }
  thread.frame->pc = sequel.before();
  leave_with_values(call.machine, Status::kSuspended);
  return {Returned::kNotYet};
}

Returned close(Call& call) {
  Thread& coroutine = coroutine_in(call);
  if (coroutine.status == Status::kRunning || coroutine.status == Status::kNormal) {
    fail(call.machine, "cannot close a {} coroutine", name_of(coroutine.status));
  }
  const std::optional<Value> error = close_coroutine(call.machine, coroutine);
  return error ? call.give(Value::of_boolean(false), *error) : call.give(Value::of_boolean(true));
}

Returned status(Call& call) {
  return call.give(call.machine.new_string(name_of(coroutine_in(call).status)));
}

Returned running(Call& call) {
  Thread& thread = *call.machine.thread;
  return call.give(thread, Value::of_boolean(&thread == call.machine.main_thread));
}

Returned is_yieldable(Call& call) {
  const Thread& thread = call.count() == 0 ? *call.machine.thread : coroutine_in(call);
  return call.give(
      Value::of_boolean(&thread != call.machine.main_thread && thread.boundaries == 0));
}

constexpr NamedFunction kCoroutineFunctions[] = {
    {"coroutine.close", close},
    {"coroutine.create", create},
    {"coroutine.isyieldable", is_yieldable},
    {"coroutine.resume", resume},
    {"coroutine.running", running},
    {"coroutine.status", status},
    {"coroutine.wrap", wrap},
    {"coroutine.yield", yield},
};

}  // namespace

void open_coroutines(Machine& machine) {
  add_functions(machine, global_table(machine, "coroutine"), kCoroutineFunctions);
}

}  // namespace arbiter::echolua::vm
