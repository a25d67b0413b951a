#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "daemon/tls/certificates.h"
#include "host/file_watch.h"

namespace arbiter::daemon {

/// How long all the files must have been left alone before they are read.
inline constexpr int64_t kCertificatesSettleMs = 500;
/// Files that were refused are tried, and complained of, this often.
inline constexpr int64_t kCertificatesRetryMs = 60'000;

/// Follows the files of one section of the settings. What cannot serve never replaces what does.
/// `poll` is for one thread, and the rest for any.
class CertificateReloader {
 public:
  /// Gets new certificates first, for a user that does not ask `Certificates`. It may refuse them.
  using Install = std::function<Status(const host::Tls&)>;

  CertificateReloader(std::string section, CertificatesPtr certificates, Install install = {});

  void poll(int64_t steady_ms, int64_t wall_ms);
  /// Has `poll` read the files even if they look the same.
  void ask() { is_asked_ = true; }

  const std::string& section() const { return section_; }
  const Certificates& certificates() const { return *certificates_; }
  uint64_t reloads() const { return reloads_; }
  /// The files hold something other than what is in use, and it was refused.
  bool is_failing() const { return is_failing_; }

 private:
  struct File {
    std::filesystem::path path;
    host::FileWatch watch;
  };

  bool files_have_settled(int64_t steady_ms);
  Status take_up(host::Tls tls, int64_t wall_ms);
  void complain(const Error& cause);
  void report_expiry(int64_t wall_ms);

  const std::string section_;
  const CertificatesPtr certificates_;
  const Install install_;
  std::vector<File> files_;
  std::optional<int64_t> read_at_ms_;
  int64_t reported_expiry_ms_ = 0;
  std::atomic<bool> is_asked_ = false;
  std::atomic<bool> is_failing_ = false;
  std::atomic<uint64_t> reloads_ = 0;
};

}  // namespace arbiter::daemon
