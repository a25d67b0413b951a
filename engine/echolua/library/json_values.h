#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"
#include "engine/echolua/vm/machine.h"

/// Between Lua values and JSON. Both ways charge fuel as they go, and run no Lua code.
namespace arbiter::echolua::library {

/// Null is `json.null`. In a fold a number is rounded to nearest, and one that a fold cannot hold
/// becomes its text. Each table gets `table_flags` once it is filled.
vm::Value from_json(vm::Machine& machine, const codec::Value& json, uint8_t table_flags = 0);
vm::Table& from_json(vm::Machine& machine, const codec::Map& object, uint8_t table_flags = 0);

enum class JsonUse : uint8_t {
  kText,
  /// Also refuses a table that is reached twice, and one that is frozen but not lent.
  kState,
};

/// Canonical JSON. A table is a list if its keys are 1..n, and `{}` if it is empty. Refused, with
/// the path from `root_name` in the message: nil, a function, a thread, a float that is not finite,
/// a metatable, a cycle, tables nested over codec::kMaxNesting deep, other or mixed keys, and text
/// that is not UTF-8 in NFC. Of several faults it names the first in the order of the output.
Result<std::string> to_canonical_json(vm::Machine& machine, vm::Value value,
                                      std::string_view root_name, JsonUse use = JsonUse::kText);

}  // namespace arbiter::echolua::library
