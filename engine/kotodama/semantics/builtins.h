#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

#include "engine/ivm/format/syscalls.h"
#include "engine/ivm/format/tlv.h"

namespace arbiter::kotodama {

/// A builtin that is more than one instruction.
enum class Intrinsic : uint8_t {
  kAssert,
  kAssertEq,
  kInfo,
  kIsNull,
  kTriggerEvent,
  kRegisterAsset,
  kTransferBatch,
  kJsonSet,
  kIntFromBytes,
  // These two are worked out while compiling.
  kBuildBallot,
  kBuildUnshield,
  kNewMap,
  // These take a map first.
  kContains,
  kGetOrDefault,
  kGetOrInsert,
  kRemove,
  kLength,
};

/// What a builtin does to the ledger, for access hints and lints.
enum class Effect : uint8_t {
  kNone,
  kReads,             ///< The accounts, assets, domains and NFTs among its arguments.
  kWrites,            ///< Likewise.
  kPrivileged,        ///< Likewise, with rights that are the contract's and not the caller's.
  kOpaque,            ///< Anything.
  kOpaquePrivileged,  ///< Anything, with such rights.
  kReadsState,        ///< The path that is its first argument.
  kWritesState,
};

struct Builtin {
  std::string_view name;
  /// Types, with spaces between. `A|B` is either; `numeric` is an int or any alias; `pointer` is
  /// any pointer; `scalar` is any one word but a map; `K` and `V` are those of the `Map`. One that
  /// ends in `?` may be left out, and is then zero.
  std::string_view parameters;
  std::string_view result;  ///< Empty for none.
  /// A TlvType stands for the constructor of that pointer.
  std::variant<ivm::Syscall, ivm::Opcode, ivm::TlvType, Intrinsic> action;
  Effect effect = Effect::kNone;

  template <typename Action>
  bool does(Action wanted) const {
    const Action* held = std::get_if<Action>(&action);
    return held != nullptr && *held == wanted;
  }
};

std::span<const Builtin> builtin_table();

/// Also under `host::` and `std::map::`. Null when there is none.
const Builtin* find_builtin(std::string_view name);

}  // namespace arbiter::kotodama
