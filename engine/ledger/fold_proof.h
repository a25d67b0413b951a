#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/codec/value.h"
#include "engine/crypto/ed25519.h"
#include "engine/crypto/identifiers.h"
#include "engine/diagnostics/result.h"

namespace arbiter::ledger {

inline constexpr int64_t kFoldProofFormat = 1;
inline constexpr size_t kMaxTrailerBytes = 256;
inline constexpr size_t kMaxProofSignatures = 16;

/// The claim that a fold, run over a window of the ledger, comes to a state. Its texts are kept as
/// they were written, so that a wrong one is refuted and not merely turned away.
struct FoldProof {
  uint64_t ledger_start = 0;
  uint64_t ledger_end = 0;  ///< The window's last entry.
  std::string ledger_head;
  std::string fold_id;
  std::string fold_root;
  std::string policy_root;
  std::string start_root;
  std::string state_root;
  std::string fold_engine;
  std::string fold_math;
  std::string fold_rng;
  uint64_t skipped = 0;
  std::vector<std::string> signatures;  ///< Each is `ed25519:<public key>:<signature>`, in hex.

  /// All but the signatures, by trailer name, in the order in which a verifier compares them.
  std::vector<codec::Map::Field> claims() const;
  codec::Value to_value() const;
  /// As git writes them, with no line end after the last.
  std::string to_trailers() const;

  void sign(const crypto::SigningKey& key, const NetworkId& network_id);
  /// True when there are none, too.
  bool signatures_hold(const NetworkId& network_id) const;

  bool operator==(const FoldProof&) const = default;
};

/// Checks only the form. An error names the trailer.
Result<FoldProof> read_fold_proof(const codec::Value& document);

}  // namespace arbiter::ledger
