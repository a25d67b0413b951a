#include "engine/contracts/upgraded_state.h"

#include <map>

#include "engine/contracts/records.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

using ivm::Type;

/// By the path of each variable and of each of its members.
using Shapes = std::map<std::string, std::string>;

/// What must stay the same. A decimal's alias may change, and members may come and go.
std::string shape_of(const Type& type) {
  switch (type.kind) {
    case Type::Kind::kMap:
      return fmt::format("Map<{}, {}>", shape_of(type.members[0].type),
                         shape_of(type.members[1].type));
    case Type::Kind::kNumeric:
      return "decimal";
    case Type::Kind::kStruct:
      return "struct";
    case Type::Kind::kTuple:
      return "tuple";
    default:
      return type.text();
  }
}

void add_shapes(const std::string& path, const Type& type, Shapes& shapes) {
  shapes[path] = shape_of(type);
  if (type.kind == Type::Kind::kMap) return;
  for (size_t i = 0; i < type.members.size(); ++i) {
    const ivm::Field& member = type.members[i];
    add_shapes(path + "_" + (member.name.empty() ? std::to_string(i) : member.name), member.type,
               shapes);
  }
}

Shapes shapes_in(const ivm::Interface* interface) {
  Shapes shapes;
  if (interface == nullptr) return shapes;
  for (const ivm::StateVariable& each : interface->state) add_shapes(each.name, each.type, shapes);
  return shapes;
}

}  // namespace

ivm::Trapping<> carry_state_over(std::string_view contract, const ivm::Interface* before,
                                 const ivm::Interface* after, Store& store) {
  const Shapes earlier = shapes_in(before);
  const Shapes later = shapes_in(after);
  for (const auto& [path, shape] : earlier) {
    if (!later.contains(path)) store.put(key_of(Table::kRetired, contract, path), shape);
  }
  for (const auto& [path, shape] : later) {
    const std::optional<std::string> held =
        earlier.contains(path) ? earlier.at(path)
                               : store.get(key_of(Table::kRetired, contract, path));
    if (!held || held == shape) continue;
    return trap(ivm::TrapCode::kBadCall,
                "the state {} holds another type; give the new one a new name",
                diagnostics::quote(path));
  }
  if (after == nullptr) return {};
  // A loop over a whole map stops at its `@max_len`.
  for (const ivm::StateVariable& map : after->state) {
    const uint64_t size = map.max_len ? keys_of_map(contract, map.name).size(store) : 0;
    if (size <= map.max_len.value_or(0)) continue;
    return trap(ivm::TrapCode::kMapFull, "the map {} has {} entries, over its new @max_len({})",
                diagnostics::quote(map.name), size, *map.max_len);
  }
  return {};
}

}  // namespace arbiter::contracts
