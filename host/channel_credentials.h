#pragma once

#include <grpcpp/security/credentials.h>

#include "host/tls.h"

namespace arbiter::host {

/// For every connection that either program makes. Null is plain text. It is inline so that only
/// those who call out need gRPC.
inline std::shared_ptr<grpc::ChannelCredentials> channel_credentials(const Tls* tls) {
  if (tls == nullptr) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials(
      {.pem_root_certs = tls->ca, .pem_private_key = tls->key, .pem_cert_chain = tls->cert});
}

}  // namespace arbiter::host
