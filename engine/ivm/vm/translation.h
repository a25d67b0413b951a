#pragma once

#include <cstdint>
#include <vector>

#include "engine/ivm/format/container.h"

/// The form in which code runs fast: one Operation for each word, so that any word can be jumped
/// to, and one more for the end.
///
/// A stretch is the code from some word up to the next jump, or to the next instruction that is
/// left to `step`. It is paid for when it is entered. A branch that leaves it early gets the rest
/// back, so the totals are those of paying for each instruction.
namespace arbiter::ivm {

// Any of the first list followed by any of the second runs without a dispatch in between.
#define ARBITER_IVM_LEADERS(X, ...) \
  X(constant, __VA_ARGS__)          \
  X(move, __VA_ARGS__)              \
  X(add_immediate, __VA_ARGS__)     \
  X(add, __VA_ARGS__)               \
  X(subtract, __VA_ARGS__)          \
  X(load, __VA_ARGS__)              \
  X(store, __VA_ARGS__)             \
  X(if_equal, __VA_ARGS__)          \
  X(if_unequal, __VA_ARGS__)        \
  X(if_less, __VA_ARGS__)           \
  X(if_not_less, __VA_ARGS__)
// The leaders come first here, in the same order.
// clang-format off
#define ARBITER_IVM_FOLLOWERS(X)                                                     \
  X(constant) X(move) X(add_immediate) X(add) X(subtract) X(load) X(store)           \
  X(if_equal) X(if_unequal) X(if_less) X(if_not_less) X(jump) X(call) X(jump_register)
#define ARBITER_IVM_LONERS(X)                                                        \
  X(long_constant) X(multiply) X(divide) X(remainder) X(bit_and) X(bit_or) X(bit_xor) \
  X(shift_left) X(shift_right) X(is_less) X(is_equal) X(is_unequal) X(and_immediate) \
  X(xor_immediate) X(other_binary) X(other_immediate) X(move_if) X(constant_if)      \
  X(if_below) X(if_not_below) X(call_register) X(slow)
// clang-format on

enum class Action : uint8_t {
#define ARBITER_IVM_NAME(name) name,
  ARBITER_IVM_FOLLOWERS(ARBITER_IVM_NAME) ARBITER_IVM_LONERS(ARBITER_IVM_NAME)
#undef ARBITER_IVM_NAME
};

/// The code for `action`, which may go on to `following`.
const void* handler_for(Action action, Action following);

/// Gas in the high half and cycles in the low half, so that one subtraction charges both.
using Cost = uint64_t;

constexpr Cost cost_of(uint64_t gas, uint64_t cycles) {
  return gas << 32 | cycles;
}

struct Operation {
  const void* handler = nullptr;
  Cost stretch = 0;  ///< From here to the end of the stretch.
  /// A constant or an immediate. For a branch or a jump, what taking it costs, which may be a
  /// refund.
  uint64_t operand = 0;
  /// In bytes, to the Operation that a branch, a jump or a long constant goes on with.
  int32_t distance = 0;
  Instruction fields;
};

struct Translation {
  std::vector<Operation> operations;
};

Translation translate(const Container& container);

}  // namespace arbiter::ivm
