#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/consensus/finality.h"

namespace arbiter::kappa {

enum class Reason : uint8_t {
  kNone,
  kNoRuleMatched,
  kRuleRejected,
  kBudgetIntegerOps,
  kBudgetCallDepth,
  kBudgetArgCount,
  kEffectInvariantViolated,
  kArithmeticError,
  kMissingInput,
  kTypeMismatch,
  kRuleVersionMismatch,
  kInvalidDraw,  ///< Given by the ledger, before any rule is tried.
};

/// Such as `budget:integer_ops`; empty for kNone.
std::string_view name_of(Reason reason);
std::optional<Reason> parse_reason(std::string_view name);

/// All of it goes into the ledger, so all of it follows from the rule version, the request and the
/// state: never from comments, spacing or line numbers.
struct Decision {
  Reason reason = Reason::kNone;
  std::string rule;    ///< The rule that decided or failed; empty when there was none.
  std::string detail;  ///< A `deny`'s message, or what failed. UTF-8.
  /// The effects applied: a DAG-CBOR array of `[name, argument...]`, or empty for none.
  std::string effects;
  /// The level for which the reply must wait.
  consensus::Finality required_finality = consensus::Finality::kPending;
  /// What a contract then did, as `contracts::Report` encodes it; or empty. The ledger fills it in.
  std::string report = {};

  bool admitted() const { return reason == Reason::kNone; }
  bool operator==(const Decision&) const = default;
};

/// One rule that was tried, for people to read. It is never hashed.
struct RuleTrace {
  enum class Result : uint8_t { kMatched, kFailed, kError };
  struct TracedValue {
    std::string expression;
    std::string value;
  };

  std::string rule;
  uint32_t line = 0;  ///< Of `term`, or of the rule when it matched.
  Result result = Result::kMatched;
  std::string term;  ///< The term that was false, or the term or effect that ended the evaluation.
  std::vector<TracedValue> values;
};

/// `matched`, `failed` or `error`.
std::string_view name_of(RuleTrace::Result result);

using Explanation = std::vector<RuleTrace>;

}  // namespace arbiter::kappa
