#include "host/tls.h"

#include <algorithm>
#include <ctime>
#include <memory>
#include <vector>

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include "host/files.h"

namespace arbiter::host {
namespace {

constexpr size_t kMaxPemBytes = size_t{4} << 20;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;
using CertificateList = std::vector<Owned<X509>>;

/// Without this OpenSSL would ask for a password on the terminal.
int no_password(char*, int, int, void*) {
  return -1;
}

Owned<BIO> reader_of(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free_all};
}

int64_t milliseconds_of(const ASN1_TIME* time) {
  std::tm parts{};
  return ASN1_TIME_to_tm(time, &parts) == 1 ? int64_t{::timegm(&parts)} * 1000 : 0;
}

/// OpenSSL takes an unfinished BEGIN line for a comment.
bool ends_within_a_marker(std::string_view pem) {
  const std::string_view line = pem.substr(pem.rfind('\n') + 1);
  return line.starts_with('-') && !line.starts_with("-----END ");
}

Result<CertificateList> read_certificates(const std::filesystem::path& path, std::string& pem) {
  ARBITER_ASSIGN(pem, read_text_file(path, kMaxPemBytes));
  const Owned<BIO> reader = reader_of(pem);
  CertificateList found;
  while (X509* next = PEM_read_bio_X509(reader.get(), nullptr, no_password, nullptr))
    found.emplace_back(next, X509_free);
  if (found.empty()) return invalid("{}: this is not a PEM certificate", display_name(path));
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE || ends_within_a_marker(pem)) {
    return invalid("{}: certificate {} is damaged or cut short", display_name(path),
                   found.size() + 1);
  }
  return found;
}

/// OpenSSL refuses a key or a signature that is too weak for the system's security level.
Status check_usable(const CertificateList& chain, const std::filesystem::path& path) {
  const Owned<SSL_CTX> trial(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  const auto is_taken = [&](const Owned<X509>& issuer) {
    return SSL_CTX_add1_chain_cert(trial.get(), issuer.get()) == 1;
  };
  if (trial && SSL_CTX_use_certificate(trial.get(), chain.front().get()) == 1 &&
      std::all_of(chain.begin() + 1, chain.end(), is_taken)) {
    return {};
  }
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  return invalid("{}: OpenSSL will not use it: {}", display_name(path),
                 reason != nullptr ? reason : "it gives no reason");
}

Status read_own_certificate(const TlsFiles& files, Tls& tls) {
  ARBITER_ASSIGN(const CertificateList chain, read_certificates(files.cert, tls.cert));
  ARBITER_ASSIGN(tls.key, read_secret_file(files.key, kMaxPemBytes));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(reader_of(tls.key).get(), nullptr, no_password, nullptr),
      EVP_PKEY_free);
  if (!key) return invalid("{}: this is not a PEM key without a password", display_name(files.key));
  if (X509_check_private_key(chain.front().get(), key.get()) != 1) {
    return invalid("{}: this is not the key of {}", display_name(files.key),
                   display_name(files.cert));
  }
  tls.cert_expiry_ms = INT64_MAX;
  for (const Owned<X509>& link : chain) {
    tls.cert_start_ms =
        std::max(tls.cert_start_ms, milliseconds_of(X509_get0_notBefore(link.get())));
    tls.cert_expiry_ms =
        std::min(tls.cert_expiry_ms, milliseconds_of(X509_get0_notAfter(link.get())));
  }
  return check_usable(chain, files.cert);
}

Status read_tls_into(const TlsFiles& files, Tls& tls) {
  if (!files.ca.empty()) {
    ARBITER_ASSIGN(const CertificateList authorities, read_certificates(files.ca, tls.ca));
    for (const Owned<X509>& one : authorities)
      tls.ca_expiry_ms = std::max(tls.ca_expiry_ms, milliseconds_of(X509_get0_notAfter(one.get())));
  }
  if (files.cert.empty() != files.key.empty()) {
    return invalid("a TLS certificate and its key must be given together");
  }
  return files.cert.empty() ? Status() : read_own_certificate(files, tls);
}

}  // namespace

Result<Tls> read_tls(const TlsFiles& files) {
  Tls tls;
  const Status read = read_tls_into(files, tls);
  ERR_clear_error();  // Or this thread's next use of TLS would take these for its own.
  if (!read) return read.error();
  return tls;
}

}  // namespace arbiter::host
