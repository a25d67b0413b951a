#include "daemon/rpc/server_credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

namespace arbiter::daemon {
namespace {

/// gRPC's C++ API can follow files, but would serve whatever they hold. Its C API asks us.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
  ReloadingCredentials(CertificatesPtr certificates,
                       grpc_ssl_client_certificate_request_type clients)
      : certificates_(std::move(certificates)),
        credentials_(grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(clients, fetch,
                                                                            this))) {}
  ReloadingCredentials(const ReloadingCredentials&) = delete;
  ~ReloadingCredentials() override { grpc_server_credentials_release(credentials_); }

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& processor) override {
    ARBITER_INVARIANT(processor == nullptr);
  }

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    return grpc_server_add_http2_port(server, address.c_str(), credentials_);
  }

  /// Before each handshake, under a lock of gRPC's.
  static grpc_ssl_certificate_config_reload_status fetch(
      void* self, grpc_ssl_server_certificate_config** config) {
    auto& credentials = *static_cast<ReloadingCredentials*>(self);
    const std::shared_ptr<const host::Tls> tls = credentials.certificates_->current();
    if (std::exchange(credentials.given_, tls) == tls)
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    // gRPC aborts without authorities, though it then asks no client for a certificate.
    const std::string& authorities = tls->ca.empty() ? tls->cert : tls->ca;
    const grpc_ssl_pem_key_cert_pair pair{tls->key.c_str(), tls->cert.c_str()};
    *config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const CertificatesPtr certificates_;
  std::shared_ptr<const host::Tls> given_;
  grpc_server_credentials* const credentials_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> server_credentials(CertificatesPtr certificates,
                                                            bool requires_client_certificates) {
  return std::make_shared<ReloadingCredentials>(
      std::move(certificates), requires_client_certificates
                                   ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                   : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
}

}  // namespace arbiter::daemon
