#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/crypto/sha256.h"
#include "engine/diagnostics/result.h"

namespace arbiter::state {

/// Checks an encoded ICS-23 CommitmentProof under SmtSpec. Gives the key's value under `root`, or
/// nothing where the proof shows that the key is absent.
Result<std::optional<std::string>> verify_key_proof(const crypto::Hash& root, std::string_view key,
                                                    std::string_view proof);

}  // namespace arbiter::state
