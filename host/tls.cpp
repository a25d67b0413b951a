#include "host/tls.h"

#include <memory>

#include <openssl/pem.h>
#include <openssl/x509.h>

#include "host/files.h"

namespace arbiter::host {
namespace {

constexpr size_t kMaxPemBytes = size_t{4} << 20;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// Without this OpenSSL would ask for a password on the terminal.
int no_password(char*, int, int, void*) {
  return -1;
}

Owned<BIO> reader_of(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free_all};
}

Result<Owned<X509>> read_certificate(const std::filesystem::path& path, std::string& pem) {
  ARBITER_ASSIGN(pem, read_text_file(path, kMaxPemBytes));
  Owned<X509> first(PEM_read_bio_X509(reader_of(pem).get(), nullptr, no_password, nullptr),
                    X509_free);
  if (!first) return invalid("{}: this is not a PEM certificate", display_name(path));
  return first;
}

}  // namespace

Result<Tls> read_tls(const TlsFiles& files) {
  Tls tls;
  if (!files.ca.empty()) ARBITER_TRY(read_certificate(files.ca, tls.ca));
  if (files.cert.empty() != files.key.empty()) {
    return invalid("a TLS certificate and its key must be given together");
  }
  if (files.cert.empty()) return tls;

  ARBITER_ASSIGN(const Owned<X509> certificate, read_certificate(files.cert, tls.cert));
  ARBITER_ASSIGN(tls.key, read_secret_file(files.key, kMaxPemBytes));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(reader_of(tls.key).get(), nullptr, no_password, nullptr),
      EVP_PKEY_free);
  if (!key) return invalid("{}: this is not a PEM key without a password", display_name(files.key));
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return invalid("{}: this is not the key of {}", display_name(files.key),
                   display_name(files.cert));
  }
  return tls;
}

}  // namespace arbiter::host
