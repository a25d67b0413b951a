#pragma once

#include <cstdint>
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
  // Since 1970. Every certificate of the chain in `cert` is valid between the first two.
  int64_t cert_start_ms = 0;
  int64_t cert_expiry_ms = 0;
  int64_t ca_expiry_ms = 0;  ///< Of the authority that lasts longest.

  bool operator==(const Tls&) const = default;
};

/// Checks what gRPC would only log: that each parses to its end, that OpenSSL will use the chain,
/// and that the key is the certificate's and is not readable by every user.
Result<Tls> read_tls(const TlsFiles& files);

}  // namespace arbiter::host
