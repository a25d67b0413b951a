#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/operations.h"

/// How the library reads, writes and makes lists.
namespace arbiter::echolua::library {

/// No table holds more, so only a `__len` or a range can ask for it.
inline constexpr uint64_t kMaxListItems = uint64_t{1} << 30;

// These three respect metamethods, and so may run the collector.

inline int64_t list_length(vm::Machine& machine, vm::Value list) {
  if (list.is_table() && list.as<vm::Table>().metatable == nullptr) {
    return list.as<vm::Table>().length(machine.profile);
  }
  const auto number = to_number(machine, length(machine, list));
  const auto count = number ? numbers::to_integer(*number) : std::nullopt;
  if (!count) raise_message(machine, "object length is not an integer");
  return *count;
}

inline vm::Value read_item(vm::Machine& machine, vm::Table& list, int64_t place) {
  machine.charge(table_fuel::kRead);
  const uint64_t offset = static_cast<uint64_t>(place) - 1;
  if (offset < list.list_size) return list.list[offset];
  return index(machine, list, vm::Value::of_integer(place));
}

inline void write_item(vm::Machine& machine, vm::Table& list, int64_t place, vm::Value item) {
  machine.charge(table_fuel::kWrite);
  const uint64_t offset = static_cast<uint64_t>(place) - 1;
  if (offset < list.list_size && list.is_unguarded() && !item.is_nil()) {
    list.list[offset] = item;
  } else {
    assign(machine, list, vm::Value::of_integer(place), item);
  }
}

/// To a list that the library has just made, and that has no other keys. `item` is not nil.
inline void append_item(vm::Machine& machine, vm::Table& list, vm::Value item) {
  machine.charge(elc::fuel::kNewKey);
  if (list.list_size < list.list_capacity) {
    list.list[list.list_size++] = item;
  } else {
    list.store(machine.heap, machine.profile, {vm::Tag::kInteger, list.list_size + uint64_t{1}},
               item);
  }
}

}  // namespace arbiter::echolua::library
