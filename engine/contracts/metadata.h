#pragma once

#include <algorithm>

#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/identifiers.h"
#include "engine/ivm/format/trap.h"

namespace arbiter::contracts {

/// Upstream's metadata is keyed by Names. Any other JSON goes under the one key `value`.
inline codec::Map as_metadata(const codec::Value& json) {
  const auto is_named = [](const codec::Map::Field& field) {
    return static_cast<bool>(ivm::Name::parse(field.first));
  };
  if (json.map() != nullptr && std::ranges::all_of(*json.map(), is_named)) return *json.map();
  return {{"value", json}};
}

inline ivm::Trap no_such_key(const ivm::Name& key) {
  return trap(ivm::TrapCode::kNotFound, "there is no key {}", diagnostics::quote(key.value));
}

}  // namespace arbiter::contracts
