#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/codec/cbor.h"
#include "engine/crypto/identifiers.h"
#include "engine/ledger/parity_report.h"

namespace arbiter::ledger {

/// So that a finding fits a request.
inline constexpr size_t kMaxCauseBytes = 4096;

/// What an arbiter reports when it has examined a proposal. Arbiters agree when all of it is equal.
struct Finding {
  enum class Kind : uint8_t {
    kPassed,
    kFailed,       ///< Cases of the corpus fail it.
    kInvalid,      ///< Its rules, scope or corpus do not load.
    kUnsupported,  ///< This arbiter lacks its engine version, and reports again once it has it.
  };

  Kind kind = Kind::kPassed;
  std::string cause;         ///< Why it is invalid or unsupported.
  RuleVersion rule_version;  ///< Of the proposed rules; zeros unless they load.
  ParityReport parity;       ///< Of no cases, unless it passed or failed.

  /// The cause, or how parity went. For an empty corpus it says that parity proves nothing.
  std::string summary() const;
};

/// `passed`, `failed`, `invalid` or `unsupported`.
std::string_view name_of(Finding::Kind kind);

std::string encode_finding(const Finding& finding);
/// Also holds it to the limits, and its kind to its parity.
Result<Finding> decode_finding(std::string_view bytes);

}  // namespace arbiter::ledger
