#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/kotodama/emission/assembler.h"

namespace arbiter::kotodama {

struct Location {
  enum class Kind : uint8_t {
    kNowhere,  ///< For what is never used.
    kRegister,
    kStack,  ///< `number` bytes from where r31 pointed when the function was entered.
    kNumber,
    kLiteral,
  };

  Kind kind = Kind::kNowhere;
  int64_t number = 0;

  static Location in_register(int64_t index) { return {Kind::kRegister, index}; }
  bool operator==(const Location&) const = default;
  bool operator<(const Location& other) const {
    return kind != other.kind ? kind < other.kind : number < other.number;
  }
};

struct Move {
  Location to;
  Location from;
};

/// Moves words between registers, the stack and constants. Nothing interrupts a program, so a frame
/// lies below r31, which is lowered past it only for calls.
class Mover {
 public:
  Mover(Assembler& assembler, std::span<const uint64_t> literal_addresses)
      : out_(assembler), literal_addresses_(literal_addresses) {}

  /// Gives the register that then has the word: its own, or else `scratch`.
  uint8_t fetch(Location from, uint8_t scratch);
  void move(Location to, Location from);
  /// As if all at once. No two have the same target.
  void move_all(std::vector<Move> moves);

  /// Puts r31 this far below where it was at entry.
  void lower_stack(int64_t bytes);
  /// Writes a load, a store, or an instruction of a load's form, on that word of the stack.
  void access_stack(ivm::Opcode opcode, uint8_t word, int64_t offset_bytes);

 private:
  void add_to_stack_pointer(uint8_t target, int64_t bytes);

  Assembler& out_;
  std::span<const uint64_t> literal_addresses_;
  int64_t lowered_bytes_ = 0;
};

}  // namespace arbiter::kotodama
