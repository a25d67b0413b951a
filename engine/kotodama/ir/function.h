#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/ivm/format/opcodes.h"

/// The SSA form. A value is one word, and a block has parameters in place of phi nodes.
///
/// Blocks are in the order of the code. An edge goes forward unless it goes to a loop's header; a
/// loop is a run of blocks; and only the block just before it enters it. So liveness and dominance
/// need no fixed point.
namespace arbiter::kotodama::ir {

using Value = uint32_t;
using Values = std::vector<Value>;

/// The first parameter of the first block: where to return to.
inline constexpr Value kReturnAddress = 0;

struct Constant {
  int64_t number = 0;
  bool is_literal = false;  ///< Then it is the address of the literal with that number.
};

struct Instruction {
  enum class Kind : uint8_t {
    kConstant,    ///< Keeps a constant in a register. Any other is made where it is used.
    kOperation,   ///< `opcode`, with `number` as its immediate.
    kOnMemory,    ///< `opcode`, on the address of a row of the operands.
    kReadLocal,   ///< Word `number` of the frame.
    kWriteLocal,  ///< Likewise.
    kSyscall,     ///< `number`
    kCall,        ///< Of the function `number`.
  };

  Kind kind = Kind::kOperation;
  ivm::Opcode opcode{};
  int32_t number = 0;
  Values operands = {};
  Values results = {};
};

struct Exit {
  enum class Kind : uint8_t {
    kJump,    ///< The operands are the parameters of `targets[0]`.
    kBranch,  ///< To `targets[0]` if `opcode` holds, else `targets[1]`. Neither has parameters.
    kReturn,  ///< The operands are the results, and then kReturnAddress.
    kTrap,    ///< The syscall `number`, which does not return.
  };

  Kind kind = Kind::kJump;
  ivm::Opcode opcode{};
  uint8_t number = 0;
  Values operands = {};
  std::array<uint32_t, 2> targets = {};
};

struct Block {
  Values parameters;
  std::vector<Instruction> instructions = {};
  Exit exit = {};
  std::optional<uint32_t> last_of_loop = {};  ///< Set in a loop's header.
};

struct Function {
  std::vector<Block> blocks;
  std::vector<std::optional<Constant>> constants;  ///< One entry for each value.
  uint32_t locals = 0;
};

/// Removes the instructions and the parameters of joins that nothing depends on. What can trap or
/// has an effect stays.
void remove_dead_code(Function& function);

}  // namespace arbiter::kotodama::ir
