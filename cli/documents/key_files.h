#pragma once

#include <filesystem>

#include "engine/crypto/ed25519.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// For a command that is about to make `path`, and never overwrites.
Status check_absent(const std::filesystem::path& path);

/// An arbiter's key gets its signing record too: only a key that was just made is known to have
/// signed nothing.
Result<crypto::PublicKey> make_key(const std::filesystem::path& path, bool is_arbiter);

}  // namespace arbiter::cli
