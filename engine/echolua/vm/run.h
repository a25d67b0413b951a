#pragma once

#include <optional>
#include <span>

#include "engine/echolua/vm/failure.h"
#include "engine/echolua/vm/machine.h"

/// Where a host enters the VM. These throw nothing.
namespace arbiter::echolua::vm {

struct Stop {
  std::optional<Failure> failure;
  /// A native function called `wait_for_host`.
  bool is_waiting = false;
  /// Valid, and safe from the collector, until the next run starts.
  std::span<const Value> results;
};

/// Calls `function` on the main thread, with the fuel that the machine has.
Stop run(Machine& machine, Value function, std::span<const Value> arguments = {});
/// Goes on after a stop that `is_waiting`.
Stop resume(Machine& machine);

/// What stands for a `std::bad_alloc` that the host meets as it sets a run up.
Failure out_of_memory();

}  // namespace arbiter::echolua::vm
