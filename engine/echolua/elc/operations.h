#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

/// ELC's instruction set. The encoding, the verifier, the disassembler and the cost of each
/// instruction follow from the table here. Numbers and costs belong to the format's version.
///
/// A register has a type at each instruction, which the verifier works out: unset, a Lua value, a
/// cell, or one of the three parts of a numeric loop. Where paths meet with different types it is
/// unset. A local that is both captured and assigned lives in a cell; any other is captured by
/// value. So nothing ever points into a frame.
namespace arbiter::echolua::elc {

enum class Operand : uint8_t {
  kNone,
  kOut,       ///< A register that is written.
  kIn,        ///< A register that holds a value; or, as -1 - i, constant i.
  kFirst,     ///< The first of a run of registers.
  kCell,      ///< A register that holds a cell.
  kUpvalue,   ///< One that holds a value.
  kUpcell,    ///< An upvalue that holds a cell.
  kFunction,  ///< An index into the module's functions.
  kTarget,    ///< An index into the function's code.
  kCount,     ///< From 0 to kMaxRegisters.
  kList,      ///< A kCount, or kOpen.
  kIndex,     ///< A list index, from 1.
};

/// As many values as there are. An instruction that leaves an open list (`call`, `varargs`) is
/// followed at once by one that takes it (`call`, `tail_call`, `return`, `set_list`), whose own
/// list starts at or below it, and which is no jump's target.
inline constexpr int32_t kOpen = -1;

/// Operands are called a, b and c.
enum class Op : uint8_t {
  kMove,          ///< a = b
  kGetUpvalue,    ///< a = upvalue b
  kNewCell,       ///< a = a new cell that holds b
  kGetCell,       ///< a = what cell b holds
  kSetCell,       ///< cell a holds b
  kGetUpcell,     ///< a = what upvalue b's cell holds
  kSetUpcell,     ///< upvalue a's cell holds b
  kClosure,       ///< a = function b. Register a counts as written before the captures are read.
  kNewTable,      ///< a = {}, for about b items and c fields
  kGet,           ///< a = b[c]
  kSet,           ///< a[b] = c
  kGetInUpvalue,  ///< a = (upvalue b)[c]
  kSetInUpvalue,  ///< (upvalue a)[b] = c
  kMethod,        ///< a + 1 = b, and a = b[c]. Both are read first.
  kSetList,       ///< a[c], a[c + 1], ... = the b values from a + 1, raw. All above a become unset.
  kAdd,           ///< a = b + c. From here to kComplement, in the order of numbers::Operator.
  kSubtract,
  kMultiply,
  kDivide,
  kFloorDivide,
  kModulo,
  kPower,
  kAnd,
  kOr,
  kXor,
  kShiftLeft,
  kShiftRight,
  kNegate,  ///< a = -b
  kComplement,
  kNot,
  kLength,
  kConcat,  ///< a = the c (2 or more) values from b, joined. Those become unset, then a is written.
  kJump,
  kJumpIf,  ///< To b, if a is neither nil nor false.
  kJumpUnless,
  kJumpIfEqual,  ///< To c, if a == b.
  kJumpUnlessEqual,
  kJumpIfLess,
  kJumpUnlessLess,
  kJumpIfAtMost,
  kJumpUnlessAtMost,
  /// a, a + 1 and a + 2 hold a start, a limit and a step. Jumps to b if the loop is empty, with all
  /// four unset. Otherwise they become the loop's parts, and a + 3 is its variable.
  kForPrepare,
  kForLoop,  ///< Steps the loop at a. If it goes on, writes a + 3 and jumps to b.
  /// Calls a with a + 1 and a + 2, for b (1 or more) results from a + 3. All above those become
  /// unset. The frame must reach a + 5.
  kIterate,
  kIterateLoop,  ///< If a + 3 is not nil, copies it to a + 2 and jumps to b.
  /// Calls a with the b values after it, for c results from a. All above those become unset.
  kCall,
  kTailCall,  ///< Returns what calling a with the b values after it does. Nothing may be deferred.
  /// Closes what is deferred, which must be c values, and returns the b values from a.
  kReturn,
  kVarargs,  ///< Writes b values of `...` from a. After an open list, all from a are unset.
  /// Defers the closing of a, which is nil, false or has `__close`. Paths that meet must have
  /// deferred as many values, and at most kMaxRegisters.
  kDefer,
  kClose,  ///< Closes the value that this call deferred last.
};

enum class Flow : uint8_t { kNext, kBranch, kJump, kLeave };

struct Operation {
  std::string_view name;
  std::array<Operand, 3> operands;
  uint8_t fuel = 1;  ///< See `fuel::of_instruction` for what the operands add.
  Flow flow = Flow::kNext;
};

inline constexpr auto kOperations = [] {
  using enum Operand;
  return std::to_array<Operation>({
      {"move", {kOut, kIn}},
      {"get_upvalue", {kOut, kUpvalue}},
      {"new_cell", {kOut, kIn}, 3},
      {"get_cell", {kOut, kCell}},
      {"set_cell", {kCell, kIn}},
      {"get_upcell", {kOut, kUpcell}},
      {"set_upcell", {kUpcell, kIn}},
      {"closure", {kOut, kFunction}, 3},
      {"new_table", {kOut, kCount, kCount}, 4},
      {"get", {kOut, kIn, kIn}, 2},
      {"set", {kIn, kIn, kIn}, 2},
      {"get_in_upvalue", {kOut, kUpvalue, kIn}, 2},
      {"set_in_upvalue", {kUpvalue, kIn, kIn}, 2},
      {"method", {kFirst, kIn, kIn}, 2},
      {"set_list", {kFirst, kList, kIndex}},
      {"add", {kOut, kIn, kIn}},
      {"subtract", {kOut, kIn, kIn}},
      {"multiply", {kOut, kIn, kIn}},
      {"divide", {kOut, kIn, kIn}, 4},
      {"floor_divide", {kOut, kIn, kIn}, 2},
      {"modulo", {kOut, kIn, kIn}, 2},
      {"power", {kOut, kIn, kIn}, 8},
      {"and", {kOut, kIn, kIn}},
      {"or", {kOut, kIn, kIn}},
      {"xor", {kOut, kIn, kIn}},
      {"shift_left", {kOut, kIn, kIn}},
      {"shift_right", {kOut, kIn, kIn}},
      {"negate", {kOut, kIn}},
      {"complement", {kOut, kIn}},
      {"not", {kOut, kIn}},
      {"length", {kOut, kIn}},
      {"concat", {kOut, kFirst, kCount}},
      {"jump", {kTarget}, 1, Flow::kJump},
      {"jump_if", {kIn, kTarget}, 1, Flow::kBranch},
      {"jump_unless", {kIn, kTarget}, 1, Flow::kBranch},
      {"jump_if_equal", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"jump_unless_equal", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"jump_if_less", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"jump_unless_less", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"jump_if_at_most", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"jump_unless_at_most", {kIn, kIn, kTarget}, 1, Flow::kBranch},
      {"for_prepare", {kFirst, kTarget}, 2, Flow::kBranch},
      {"for_loop", {kFirst, kTarget}, 1, Flow::kBranch},
      {"iterate", {kFirst, kCount}, 2},
      {"iterate_loop", {kFirst, kTarget}, 1, Flow::kBranch},
      {"call", {kFirst, kList, kList}, 2},
      {"tail_call", {kFirst, kList}, 2, Flow::kLeave},
      {"return", {kFirst, kList, kCount}, 1, Flow::kLeave},
      {"varargs", {kFirst, kList}},
      {"defer", {kIn}, 2},
      {"close", {}, 2},
  });
}();
static_assert(kOperations.size() == static_cast<size_t>(Op::kClose) + 1);

constexpr const Operation& operation(Op op) {
  return kOperations[static_cast<size_t>(op)];
}

constexpr size_t operand_count(Op op) {
  size_t count = 0;
  for (const Operand operand : operation(op).operands) count += operand != Operand::kNone;
  return count;
}

}  // namespace arbiter::echolua::elc
