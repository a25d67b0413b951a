#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace arbiter::cli {

/// What the command line says of the daemon, unchecked.
struct ClientOptions {
  std::optional<std::string> address;
  uint64_t timeout_s = 120;  ///< Outlasts the default dispute window, for which ABSOLUTE waits.
  bool tls = false;          ///< Any of the files implies it.
  std::optional<std::string> tls_ca;
  std::optional<std::string> tls_cert;
  std::optional<std::string> tls_key;
};

/// The option, or else the environment variable unless that is empty.
std::optional<std::string> or_variable(const std::optional<std::string>& option, const char* name);

}  // namespace arbiter::cli
