#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// All that a rule can call. The checks, the evaluator and the messages follow from one table.
namespace arbiter::kappa {

enum class Type : uint8_t { kInteger, kText, kBoolean, kOther, kUnknown };

/// "an integer", "a string" or "a boolean".
std::string_view name_of(Type type);

enum class Callee : uint8_t {
  kMin,
  kMax,
  kSqrt,
  kLog2,
  kAbs,
  kCap,
  kDecay,
  kDiminishing,
  kBpsMul,
  kBpsDiv,
  kBpsPct,

  kStakeAvailable,
  kStakeFrozen,
  kScore,
  kTokenBalance,
  kGet,
  kLabel,
  kCount,
  kStatus,
  kFold,
  kOpenObligations,
  kHolder,
  kOverdue,
  kSealed,

  kDeposit,
  kWithdraw,
  kFreeze,
  kRelease,
  kSlash,
  kTransfer,
  kReward,
  kPenalize,
  kEmit,
  kBurn,
  kSet,
  kAdd,
  kTick,
  kTransition,
  kAssign,
  kSettle,
  kSeal,
  kRequire,
};

struct Parameter {
  enum class Takes : uint8_t {
    kInteger,
    kName,   ///< A string, or an integer, which stands for its decimal text.
    kValue,  ///< An integer or a string, as it is.
  };

  std::string_view name;
  Takes takes = Takes::kInteger;
  bool labelled = false;  ///< Written as `name=`.
};

struct Signature {
  enum class Role : uint8_t { kBuiltIn, kQuery, kEffect };

  Callee callee;
  std::string_view name;
  Role role;
  Type result;
  std::vector<Parameter> parameters;
  bool first_repeats = false;  ///< The first parameter stands for one argument or more.

  /// The parameter of argument `index` in a call with `count`.
  const Parameter& parameter(size_t index, size_t count) const {
    const size_t repeats = count - parameters.size();
    return parameters[index <= repeats ? 0 : index - repeats];
  }
  /// Such as `state.add(key..., by=)`.
  std::string usage() const;
};

std::span<const Signature> signatures();
const Signature& signature_of(Callee callee);
/// Null when there is none.
const Signature* find_signature(std::string_view name);

}  // namespace arbiter::kappa
