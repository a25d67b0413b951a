#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace arbiter::kotodama {

/// What the compiler reports. Each is an index into `code_table`.
enum class Code : uint8_t {
  kSyntax,
  kLimit,
  kUnresolvedName,
  kTypeMismatch,
  kArityMismatch,
  kDuplicateSymbol,
  kBadPointerUse,
  kUnboundedIteration,
  kMutationDuringIteration,
  kMapBounds,
  kStateShadowed,
  kStateMapAlias,
  kStateType,
  kBreakOutsideLoop,
  kContinueOutsideLoop,
  kComplexInitialiser,
  kComplexStep,
  kImmutable,
  kMissingReturn,
  kNotConstant,
  kBadLiteral,
  kBadMeta,
  kBadTrigger,
  kBadKotoba,
  // Lints.
  kUnusedState,
  kUnusedParameter,
  kUnusedFunction,
  kUnusedPointer,
  kUnreachable,
  kOpaqueAccess,
  kMissingPermission,
  kIdlePermission,
  kUndeployableTrigger,
  kSeveralContracts,
};

struct CodeEntry {
  std::string_view name;  ///< Stable: also the `msg_id` that a `kotoba` table translates.
  std::string_view explanation;
};

/// Every Code, then the codes of traps and those that only upstream's compiler reports.
std::span<const CodeEntry> code_table();

/// Ignores case. Null for an unknown name.
const CodeEntry* find_code(std::string_view name);

}  // namespace arbiter::kotodama
