#include "engine/echolua/vm/run.h"

#include <algorithm>

#include "engine/echolua/vm/operations.h"
#include "engine/echolua/vm/recovery.h"
#include "engine/echolua/vm/traceback.h"

namespace arbiter::echolua::vm {
namespace {

constexpr size_t kMaxMessageBytes = 4096;

void start(Machine& machine, Value function, std::span<const Value> arguments) {
  machine.thread = machine.main_thread;
  Thread& thread = *machine.thread;
  thread.status = Thread::Status::kRunning;
  thread.deferred.clear();
  start_afresh(machine, FrameKind::kHost);
  Value* const first = reserve(machine, thread.top, arguments.size() + 1);
  *first = function;
  thread.top = std::copy(arguments.begin(), arguments.end(), first + 1);
}

Returned give_as_string(Call& call) {
  return call.give(to_string(call.machine, call[0]));
}

std::string describe_error(Machine& machine, Value error) {
  if (error.is_number() || !metamethod(machine, error, Event::kToString).is_nil()) {
    start(machine, machine.new_native("tostring", give_as_string), {&error, 1});
    execute(machine);
    error = machine.thread->frame->base[1];
  }
  if (!error.is_string()) return fmt::format("(the error is a {} value)", type_name(error));
  const std::string_view text = text_of(error);
  return std::string(text.substr(0, kMaxMessageBytes)) +
         (text.size() > kMaxMessageBytes ? "..." : "");
}

Stop run_frames(Machine& machine) {
  execute(machine);
  if (machine.after_wait != nullptr) return {.is_waiting = true};
  const Thread& thread = *machine.thread;
  const Value* const results = thread.frame->base;
  if (results[0].is_truthy()) return {.results = {results + 1, thread.top}};

  Failure failure{.message = std::move(machine.culprit), .traceback = std::move(machine.traceback)};
  const Boundary no_waiting(machine);
  failure.message.insert(0, describe_error(machine, results[1]));
  return {std::move(failure)};
}

template <typename Work>
Stop within_limits(Machine& machine, const Work& work) {
  try {
    return work();
  } catch (const OutOfFuel&) {
    machine.after_wait = nullptr;
    return {Failure{Failure::Cause::kFuel, "out of fuel", take_traceback(machine)}};
  } catch (const std::bad_alloc&) {
    return {out_of_memory()};
  }
}

}  // namespace

Stop run(Machine& machine, Value function, std::span<const Value> arguments) {
  return within_limits(machine, [&] {
    start(machine, function, arguments);
    return run_frames(machine);
  });
}

Stop resume(Machine& machine) {
  return within_limits(machine, [&] { return run_frames(machine); });
}

Failure out_of_memory() {
  return {Failure::Cause::kMemory, "out of memory"};
}

}  // namespace arbiter::echolua::vm
