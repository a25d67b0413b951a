#pragma once

#include <cstdint>
#include <vector>

#include "engine/echolua/elc/source_map.h"
#include "engine/echolua/vm/objects.h"

/// What the loader makes of ELC. None of it is a format: only results and fuel are fixed.
namespace arbiter::echolua::vm {

struct Machine;

// clang-format off
/// The interpreter's handlers. `general` calls a SlowPath; the rest are for common cases.
#define ARBITER_ECHOLUA_HANDLERS(X)                                                               \
  X(general) X(move) X(load_constant) X(get_upvalue) X(get_cell) X(set_cell) X(get_upcell)           \
  X(set_upcell) X(new_table) X(get) X(get_item) X(get_field) X(get_global) X(method) X(set)       \
  X(set_to_constant) X(set_field) X(add) X(add_integer) X(subtract) X(subtract_integer)           \
  X(multiply) X(multiply_integer) X(divide) X(floor_divide) X(floor_divide_integer) X(modulo)     \
  X(modulo_integer) X(bit_and) X(bit_or) X(bit_xor) X(shift_left) X(shift_right) X(logical_not)   \
  X(length) X(jump) X(jump_if) X(jump_unless) X(if_equal) X(unless_equal) X(if_constant)          \
  X(unless_constant) X(if_less) X(unless_less) X(if_at_most) X(unless_at_most) X(if_below)        \
  X(unless_below) X(if_above) X(unless_above) X(for_loop) X(iterate) X(iterate_loop) X(call)      \
  X(call_open) X(tail_call) X(tail_call_open) X(return_nothing) X(return_one)
// clang-format on

enum class Handler : uint8_t {
#define ARBITER_ENUMERATE(name) name,
  ARBITER_ECHOLUA_HANDLERS(ARBITER_ENUMERATE)
#undef ARBITER_ENUMERATE
      leave,
};

struct Instruction;
/// Does an instruction's work on the machine's current frame, and may change which that is.
using SlowPath = void (*)(Machine&, const Instruction&);

struct Instruction {
  const void* handler = nullptr;
  /// For all that runs from here up to and including the next jump or branch.
  uint32_t fuel = 0;
  /// A jump's distance in bytes, an index, or where a constant key was found last time.
  mutable int32_t d = 0;
  /// Registers, as distances in bytes from the first; or counts.
  uint16_t a = 0;
  uint16_t b = 0;
  int16_t c = 0;
  Tag tag = Tag::kNil;
  /// For the slow path: the elc::Op that this came from.
  elc::Op op = elc::Op::kMove;
  union {
    uint64_t bits = 0;
    SlowPath slow_path;
  };

  Value constant() const { return {tag, bits}; }
  const Instruction* target() const {
    return reinterpret_cast<const Instruction*>(reinterpret_cast<const char*>(this) + d);
  }
};

inline Value* register_at(Value* base, uint32_t distance_bytes) {
  return reinterpret_cast<Value*>(reinterpret_cast<char*>(base) + distance_bytes);
}

const void* address_of(Handler handler);

struct Unit;

struct Prototype {
  const Instruction* entry = nullptr;
  /// For the call and the code up to the first branch.
  uint32_t entry_fuel = 0;
  /// With fewer arguments, the call takes the slow path. With varargs it always does.
  uint32_t fewest_arguments = 0;
  uint32_t frame_slots = 0;
  uint8_t parameters = 0;
  bool has_varargs = false;
  Unit* unit = nullptr;
  std::vector<elc::Capture> captures;
  /// One that never runs is first, since a frame records the instruction before its next.
  std::vector<Instruction> code;
  std::vector<uint32_t> origins;  ///< Each one's index in the ELC.
};

/// A loaded module.
struct Unit : Object {
  std::vector<Prototype> prototypes;
  std::vector<Value> constants;
  elc::SourceMap source_map;
  size_t counted_bytes = 0;
};

}  // namespace arbiter::echolua::vm
