#include "engine/echolua/library/library.h"

#include "engine/echolua/vm/control.h"

namespace arbiter::echolua::library {

void open_library(vm::Machine& machine) {
  for (const auto open :
       {vm::open_control, open_base, open_string, open_table, open_math, open_utf8, open_ordering,
        open_aggregates, open_json, open_mergeables, open_rng, open_hash}) {
    open(machine);
  }
  if (machine.profile == Profile::kScript) vm::open_coroutines(machine);
}

}  // namespace arbiter::echolua::library
