#pragma once

#include <memory>

#include "daemon/tls/certificates.h"

namespace grpc {
class ServerCredentials;
}

namespace arbiter::daemon {

/// Each handshake uses the certificates as they then are. Keep the result as long as the server.
std::shared_ptr<grpc::ServerCredentials> server_credentials(CertificatesPtr certificates,
                                                            bool requires_client_certificates);

}  // namespace arbiter::daemon
