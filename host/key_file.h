#pragma once

#include <filesystem>

#include "engine/crypto/ed25519.h"
#include "engine/diagnostics/result.h"

namespace arbiter::host {

/// Makes a random key, in a new file that only its owner can read.
Result<crypto::SigningKey> create_key_file(const std::filesystem::path& path);

/// Refuses a file that every user can read. No error shows any of its content.
Result<crypto::SigningKey> read_key_file(const std::filesystem::path& path);

}  // namespace arbiter::host
