#pragma once

#include <cstdlib>

#include "host/tls.h"
#include "tests/support/test_data.h"

namespace arbiter::testing {

/// Writes STEM.crt and STEM.key: a certificate for 127.0.0.1 that is its own authority, for a day.
inline host::Tls make_certificate(const std::filesystem::path& stem) {
  const std::string command = fmt::format(
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj "
      "'/CN={1}' "
      "-addext subjectAltName=IP:127.0.0.1 -keyout '{0}.key' -out '{0}.crt' 2>'{0}.log'",
      stem.string(), stem.filename().string());
  EXPECT_EQ(std::system(command.c_str()), 0);
  const std::string cert = read_file(stem.string() + ".crt");
  return {cert, cert, read_file(stem.string() + ".key")};
}

}  // namespace arbiter::testing
