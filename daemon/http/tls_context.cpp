#include "daemon/http/tls_context.h"

namespace arbiter::daemon {

Result<TlsContext> make_tls_context(const host::Tls& tls, bool requires_client_certificates) {
  namespace ssl = boost::asio::ssl;
  try {
    auto context = std::make_shared<ssl::context>(ssl::context::tls_server);
    SSL_CTX* native = context->native_handle();
    SSL_CTX_set_min_proto_version(native, TLS1_2_VERSION);
    SSL_CTX_set_cipher_list(native, "ECDHE+AESGCM:ECDHE+CHACHA20");
    // No session is resumed, so every connection shows a certificate that is good now.
    SSL_CTX_set_options(native, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_num_tickets(native, 0);
    SSL_CTX_set_session_cache_mode(native, SSL_SESS_CACHE_OFF);
    context->use_certificate_chain(boost::asio::buffer(tls.cert));
    context->use_private_key(boost::asio::buffer(tls.key), ssl::context::pem);
    if (SSL_CTX_check_private_key(native) != 1)
      return invalid("TLS for HTTP: the key is not the certificate's");
    if (requires_client_certificates) {
      context->add_certificate_authority(boost::asio::buffer(tls.ca));
      context->set_verify_mode(ssl::verify_peer | ssl::verify_fail_if_no_peer_cert);
    }
    return context;
  } catch (const boost::system::system_error& failure) {
    return invalid("TLS for HTTP: {}", failure.what());
  }
}

}  // namespace arbiter::daemon
