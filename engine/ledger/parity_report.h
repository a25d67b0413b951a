#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/cbor.h"
#include "engine/kappa/decision.h"

namespace arbiter::ledger {

inline constexpr size_t kMaxParityGroups = 16;
inline constexpr size_t kMaxParityExamples = 3;  ///< Of each group.
inline constexpr size_t kMaxParityFailures = 10;
/// A longer request, detail or list of effects is cut, and then ends in `...`.
inline constexpr size_t kMaxParityTextBytes = 200;
/// No encoded report is larger, so one fits in a request even as hex.
inline constexpr size_t kMaxParityReportBytes = size_t{20} << 10;

/// How two versions differ on a case. All but the first fail parity.
enum class ParityDifference : uint8_t {
  kInScope,     ///< Only one admits, and the scope holds.
  kOutOfScope,  ///< Only one admits, and the scope does not hold.
  kScopeFault,  ///< Only one admits, and the scope cannot be evaluated.
  kEffects,     ///< Both admit, with different effect hashes.
};

/// `in_scope`, `out_of_scope`, `scope_fault` or `effects_differ`.
std::string_view name_of(ParityDifference difference);

struct ParityOutcome {
  kappa::Reason reason = kappa::Reason::kNone;
  std::string rule;

  bool operator==(const ParityOutcome&) const = default;
};

/// The cases that differ in one way.
struct ParityGroup {
  ParityDifference difference = ParityDifference::kInScope;
  ParityOutcome before;
  ParityOutcome after;
  uint64_t count = 0;
  std::vector<uint64_t> examples;  ///< The numbers of its first cases.

  bool operator==(const ParityGroup&) const = default;
};

/// A case on which the versions differ. Its texts are UTF-8, and may hold control characters.
struct ParityCase {
  uint64_t number = 0;
  ParityDifference difference = ParityDifference::kInScope;
  std::string request;  ///< As JSON.
  ParityOutcome before;
  ParityOutcome after;
  /// The effects as JSON where the version admits, and otherwise the denial's detail.
  std::string before_detail;
  std::string after_detail;
  std::string scope_fault;  ///< For kScopeFault.

  bool operator==(const ParityCase&) const = default;
};

/// It follows from the two versions, the scope, the cases and their state alone.
struct ParityReport {
  uint64_t cases = 0;
  uint64_t newly_denied = 0;
  uint64_t newly_admitted = 0;
  uint64_t out_of_scope = 0;  ///< Of those two, with the cases on which the scope faults.
  uint64_t effects_differ = 0;
  /// Both deny, but by another rule or for another reason. That does not fail parity.
  uint64_t denied_differently = 0;
  /// In the order of their first cases. Cases of any further group are only counted.
  std::vector<ParityGroup> groups;
  std::vector<ParityCase> failures;  ///< The first cases that fail parity.

  uint64_t diverged() const { return newly_denied + newly_admitted; }
  bool passed() const { return out_of_scope == 0 && effects_differ == 0; }
  /// One line, such as `2 of 40 cases diverge outside the scope; the first is case 7`.
  std::string summary() const;
  /// The counts, `passed`, `diverged`, `groups` and `failures`, as `rules parity --json` has them.
  codec::Map to_map() const;
  bool operator==(const ParityReport&) const = default;
};

codec::Map to_map(const ParityCase& one);

std::string encode_parity_report(const ParityReport& report);
/// For bytes from outside: it holds the report to the limits.
Result<ParityReport> decode_parity_report(std::string_view bytes);

}  // namespace arbiter::ledger
