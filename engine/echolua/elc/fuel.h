#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/echolua/elc/module.h"

/// What work costs, by ELC's version. Every amount follows from values that a program can see, and
/// none from a capacity, the collector, or the way that the VM rewrites code.
///
/// On entering a function, and after each jump or branch, the VM charges for all instructions up to
/// and including the next that jumps, branches or leaves. The rest is charged as it is done.
namespace arbiter::echolua::elc::fuel {

/// Beyond the instruction that calls it.
inline constexpr uint64_t kNativeCall = 4;
/// Each step along `__index`, `__newindex` or `__call`, and each other metamethod that is called.
inline constexpr uint64_t kMetamethod = 2;
inline constexpr uint64_t kError = 200;
/// A key that a table lacked. In a fold, also each key that joins or leaves 1..#t because a gap
/// before it closes or opens.
inline constexpr uint64_t kNewKey = 2;
/// A table or function that the library makes.
inline constexpr uint64_t kNewObject = 4;
inline constexpr uint64_t kNewCoroutine = 64;

/// Reading, comparing or copying bytes in bulk.
constexpr uint64_t of_bytes(uint64_t count) {
  return count / 16;
}

/// Looking at each byte, as for each text that enters or leaves a fold's state.
constexpr uint64_t of_scanning(uint64_t bytes) {
  return bytes / 4;
}

/// Further, if that text is not printable ASCII or has `"` or `\`.
constexpr uint64_t of_normalising(uint64_t bytes) {
  return 8 * bytes;
}

constexpr uint64_t of_new_string(uint64_t bytes) {
  return 4 + of_bytes(bytes);
}

/// Passing on a list of values.
constexpr uint64_t of_values(uint64_t count) {
  return count / 4;
}

/// Writing a number as text.
constexpr uint64_t of_number_text(numbers::Number number) {
  return number.kind == numbers::Kind::kInteger ? 4 : 32;
}

/// Reading text as a number.
constexpr uint64_t of_parsing(uint64_t bytes) {
  return 4 + 2 * bytes;
}

constexpr uint64_t of_entering(const Function& function) {
  return 1 + of_values(function.registers);
}

inline uint64_t of_instruction(const Module& module, const Instruction& instruction) {
  const uint64_t own = operation(instruction.op).fuel;
  const auto count = [&](size_t operand) -> uint64_t {
    return std::max(instruction.operands[operand], 0);
  };
  switch (instruction.op) {
    case Op::kClosure:
      return own + module.functions[count(1)].captures.size();
    case Op::kNewTable:
      return own + count(1) + count(2);
    case Op::kConcat:
      return own + count(2);
    case Op::kCall:
      return own + of_values(count(2));
    case Op::kIterate:
    case Op::kVarargs:
    case Op::kSetList:
      return own + of_values(count(1));
    case Op::kReturn:
      return own + count(2) * operation(Op::kClose).fuel;
    default:
      return own;
  }
}

}  // namespace arbiter::echolua::elc::fuel
