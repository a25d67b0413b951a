#pragma once

#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {

/// The order to use when a program gives none.
using Less = bool (*)(vm::Machine& machine, vm::Value left, vm::Value right);

/// Sorts the list that is argument 0, stably, by the function that is argument 1 or else by `less`.
/// A program can watch the comparisons, so their sequence belongs to ELC's version:
///
/// 1. All items are read, from 1 to #list.
/// 2. Each in turn becomes a run. The last two runs are merged whenever they are equally long, and
///    after the last item until one is left.
/// 3. A merge fills its result from the end. While both runs have items it asks
///    `less(last of the right, last of the left)`, and takes the left one if that is true.
/// 4. With four items or more, it is an error if `less(last, first)`.
/// 5. All items are written, from 1 up. So if the order fails, the list is as it was.
void sort_list(vm::Call& call, Less less);

}  // namespace arbiter::echolua::library
