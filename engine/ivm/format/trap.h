#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "engine/diagnostics/result.h"

namespace arbiter::ivm {

/// Why a run failed. Programs pass these numbers to TRAP, so they never change.
enum class TrapCode : uint8_t {
  kAssert = 1,
  kAssertEq,
  kIterMutation,
  kDivisionByZero,
  kNumeric,  ///< Too large, negative, or not the integer that was needed.
  kMapFull,
  kAbort,
  kNoritoInvalid,  ///< A pointer is null, or to a malformed value or one of another type.
  kOutOfBounds,    ///< An access or a jump to where there is no such memory.
  kUnaligned,
  kSyscallUnknown,
  kUnsupported,
  kOutOfGas,
  kMaxCycles,
  kOutOfMemory,  ///< A region is full, or a value too large.
  kPrivacy,
  kModeDisabled,  ///< A vector or ZK instruction without its bit in the header.
  kBadCall,       ///< No such entrypoint, or the wrong arguments for it.
  // The host's refusals.
  kPermission,
  kNotFound,
  kAlreadyExists,
  kInsufficientFunds,
  kLimit,
  kReadOnly,
};

inline constexpr std::array<std::string_view, 24> kTrapNames = {"E_ASSERT",
                                                                "E_ASSERT_EQ",
                                                                "E_ITER_MUTATION",
                                                                "E_DIV_BY_ZERO",
                                                                "E_NUMERIC",
                                                                "E_MAP_FULL",
                                                                "E_ABORT",
                                                                "E_NORITO_INVALID",
                                                                "E_OOB",
                                                                "E_UNALIGNED",
                                                                "E_SCALL_UNKNOWN",
                                                                "E_UNSUPPORTED",
                                                                "E_OUT_OF_GAS",
                                                                "E_MAX_CYCLES",
                                                                "E_OUT_OF_MEMORY",
                                                                "E_PRIVACY",
                                                                "E_MODE_DISABLED",
                                                                "E_BAD_CALL",
                                                                "E_PERMISSION",
                                                                "E_NOT_FOUND",
                                                                "E_ALREADY_EXISTS",
                                                                "E_INSUFFICIENT_FUNDS",
                                                                "E_LIMIT",
                                                                "E_READ_ONLY"};

constexpr std::string_view name_of(TrapCode code) {
  return kTrapNames[static_cast<size_t>(code) - 1];
}

/// In an outcome, a message is UTF-8 of at most this size.
inline constexpr size_t kMaxTrapMessageBytes = 256;

struct Trap {
  TrapCode code = TrapCode::kAbort;
  std::string message;

  bool operator==(const Trap&) const = default;
};

template <typename... Args>
Trap trap(TrapCode code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

/// A value, or the trap that ends the run.
template <typename T = std::monostate>
using Trapping = Result<T, Trap>;

}  // namespace arbiter::ivm
