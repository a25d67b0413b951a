#pragma once

#include <memory>
#include <mutex>

#include "host/tls.h"

namespace arbiter::daemon {

/// What a section of the settings gives to each new connection. For any thread.
class Certificates {
 public:
  explicit Certificates(host::Tls tls, host::TlsFiles files = {}) : files_(std::move(files)) {
    replace(std::move(tls));
  }

  static Result<std::shared_ptr<Certificates>> read(const host::TlsFiles& files) {
    ARBITER_ASSIGN(host::Tls tls, host::read_tls(files));
    return std::make_shared<Certificates>(std::move(tls), files);
  }

  const host::TlsFiles& files() const { return files_; }

  /// Another pointer after each `replace`.
  std::shared_ptr<const host::Tls> current() const {
    const std::lock_guard lock(mutex_);
    return current_;
  }

  void replace(host::Tls tls) {
    const std::lock_guard lock(mutex_);
    current_ = std::make_shared<const host::Tls>(std::move(tls));
  }

 private:
  const host::TlsFiles files_;
  mutable std::mutex mutex_;
  std::shared_ptr<const host::Tls> current_;
};

/// Null where there is no TLS.
using CertificatesPtr = std::shared_ptr<Certificates>;

inline std::shared_ptr<const host::Tls> current_tls(const CertificatesPtr& certificates) {
  return certificates ? certificates->current() : nullptr;
}

}  // namespace arbiter::daemon
