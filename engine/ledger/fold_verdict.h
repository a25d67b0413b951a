#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/cbor.h"
#include "engine/crypto/sha256.h"

namespace arbiter::ledger {

/// Why a proof is unverifiable. They are in the ledger, so their spelling is fixed.
namespace causes {
inline constexpr std::string_view kUnknownEngine = "unknown_engine";
inline constexpr std::string_view kUnknownFold = "unknown_fold";
inline constexpr std::string_view kWindowNotHeld = "window_not_held";
inline constexpr std::string_view kDoesNotStart = "fold_does_not_start";
inline constexpr std::string_view kOutOfMemory = "out_of_memory";
inline constexpr std::string_view kNoQuorum = "no_quorum";
inline constexpr std::string_view kTimedOut = "timed_out";
inline constexpr std::string_view kForked = "forked";
}  // namespace causes

/// What a verifier makes of a proof of fold. Arbiters agree when all of it is equal.
struct Verdict {
  enum class Kind : uint8_t { kVerified, kRefuted, kUnverifiable };

  Kind kind = Kind::kVerified;
  std::string field;     ///< The first trailer that differs, or the one that cannot be checked.
  std::string expected;  ///< What a refuted trailer should be, where it has one true value.
  std::string cause;     ///< One of `causes`, if it is unverifiable.
  /// If it is verified: the state as `state.fold` reads it, and the root over its pieces.
  uint64_t pages = 0;
  crypto::Hash pieces_root;

  static Verdict refuted(std::string field, std::string expected = "") {
    return {Kind::kRefuted, std::move(field), std::move(expected)};
  }
  static Verdict unverifiable(std::string_view cause, std::string field = "") {
    return {Kind::kUnverifiable, std::move(field), "", std::string(cause)};
  }

  bool operator==(const Verdict&) const = default;
};

/// `verified`, `refuted` or `unverifiable`.
std::string_view name_of(Verdict::Kind kind);
std::optional<Verdict::Kind> parse_verdict_kind(std::string_view name);

void write_verdict(codec::CborWriter& out, const Verdict& verdict);
Verdict read_verdict(codec::CborReader& in);
crypto::Hash hash_of(const Verdict& verdict);

}  // namespace arbiter::ledger
