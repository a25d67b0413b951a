#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "engine/echolua/vm/call.h"

/// What the files of the string library share.
namespace arbiter::echolua::library {

/// `find`, `match`, `gmatch` and `gsub`.
void add_string_searches(vm::Machine& machine, vm::Table& string);
/// `pack`, `packsize` and `unpack`.
void add_string_packing(vm::Machine& machine, vm::Table& string);
vm::Returned string_format(vm::Call& call);

/// A position counts from 1, or from the end if it is negative. This one counts from 1, and is
/// below 1 if it lies before the string.
inline int64_t from_start(int64_t position, size_t size) {
  return position >= 0 ? position : static_cast<int64_t>(size) + position + 1;
}

/// The offset of a slice that starts at `position`. It may lie past the string's end.
inline size_t start_offset(int64_t position, size_t size) {
  return std::max<int64_t>(from_start(position, size), 1) - 1;
}

/// The offset after a slice that ends at `position`.
inline size_t end_offset(int64_t position, size_t size) {
  return std::clamp<int64_t>(from_start(position, size), 0, static_cast<int64_t>(size));
}

}  // namespace arbiter::echolua::library
