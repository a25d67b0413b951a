#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/crypto/sha256.h"
#include "engine/diagnostics/result.h"

/// ICS-23's CommitmentProof in Protobuf's wire format, as far as SmtSpec uses it. A proof has one
/// encoding, the one that Protobuf libraries write, and the decoder refuses any other.
namespace arbiter::state {

struct ProofStep {
  bool goes_right = false;
  crypto::Hash sibling;
};

struct ExistenceProof {
  std::string key;
  std::string value;
  std::vector<ProofStep> steps;  ///< From the root down. The encoding runs the other way.
};

/// The leaves on either side of where the key would be.
struct AbsenceProof {
  crypto::Hash path;  ///< The key's hash, which is what the upstream vectors put in `key`.
  std::optional<ExistenceProof> left;
  std::optional<ExistenceProof> right;
};

/// Exactly one is set.
struct KeyProof {
  std::optional<ExistenceProof> existence;
  std::optional<AbsenceProof> absence;
};

std::string encode_proof(const ExistenceProof& proof);
std::string encode_proof(const AbsenceProof& proof);
Result<KeyProof> decode_proof(std::string_view bytes);

}  // namespace arbiter::state
