#pragma once

#include <filesystem>

#include "engine/crypto/ed25519.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// An arbiter's key gets its signing record too: only a key that was just made is known to have
/// signed nothing.
Result<crypto::PublicKey> make_key(const std::filesystem::path& path, bool is_arbiter);

}  // namespace arbiter::cli
