#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "engine/echolua/elc/operations.h"
#include "engine/echolua/numbers/number.h"

/// ELC, the compiled form of a Lua chunk. It holds no comment, position or local name.
namespace arbiter::echolua::elc {

/// Covers the encoding, the meaning of each instruction, the library and every cost.
inline constexpr uint64_t kVersion = 1;

inline constexpr size_t kMaxFileBytes = size_t{4} << 20;
inline constexpr int32_t kMaxRegisters = 255;
inline constexpr size_t kMaxCaptures = 255;
/// In the whole module.
inline constexpr size_t kMaxInstructions = size_t{1} << 19;
inline constexpr size_t kMaxConstants = size_t{1} << 19;

using Nil = std::monostate;
/// A string is any bytes.
using Constant = std::variant<Nil, bool, numbers::Number, std::string>;

struct Instruction {
  Op op = Op::kMove;
  std::array<int32_t, 3> operands{};  ///< 0 where the operation has none.

  bool operator==(const Instruction&) const = default;
};

/// Where `closure` finds an upvalue, in the function that runs it.
struct Capture {
  bool from_upvalue = false;  ///< Otherwise from a register.
  uint8_t index = 0;
  bool is_cell = false;

  bool operator==(const Capture&) const = default;
};

struct Function {
  uint8_t parameters = 0;  ///< They arrive in the first registers. The rest are unset.
  bool has_varargs = false;
  uint8_t registers = 0;
  std::vector<Capture> captures;
  std::vector<Instruction> code;

  bool operator==(const Function&) const = default;
};

struct Module {
  Profile profile = Profile::kFold;
  std::vector<Constant> constants;
  /// The first is the chunk. It has no parameters, and one capture, `Capture{}`, which stands for
  /// `_ENV` as a value. Each other is made by exactly one `closure`, in an earlier function.
  std::vector<Function> functions;

  bool operator==(const Module&) const = default;
};

}  // namespace arbiter::echolua::elc
