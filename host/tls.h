#pragma once

#include <filesystem>
#include <string>

#include "engine/diagnostics/result.h"

namespace arbiter::host {

/// PEM files. Any may be empty, but `cert` and `key` go together.
struct TlsFiles {
  std::filesystem::path ca;
  std::filesystem::path cert;
  std::filesystem::path key;
};

/// Their content.
struct Tls {
  std::string ca;  ///< Empty for the system's authorities.
  std::string cert;
  std::string key;
};

/// Checks what gRPC would only log: that each parses, and that the key is the certificate's and is
/// not readable by every user.
Result<Tls> read_tls(const TlsFiles& files);

}  // namespace arbiter::host
