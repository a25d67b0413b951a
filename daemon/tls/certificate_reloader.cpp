#include "daemon/tls/certificate_reloader.h"

#include <algorithm>

#include "daemon/log/log.h"
#include "host/clock.h"
#include "host/files.h"

namespace arbiter::daemon {
namespace {

Status check_dates(const host::Tls& tls, const std::filesystem::path& path, int64_t wall_ms) {
  if (tls.cert.empty() || (tls.cert_start_ms <= wall_ms && wall_ms <= tls.cert_expiry_ms))
    return {};
  return invalid("{}: it is valid only from {} to {}", host::display_name(path),
                 host::format_time(tls.cert_start_ms), host::format_time(tls.cert_expiry_ms));
}

/// Opening a pipe could wait for ever.
Result<host::Tls> read_again(const host::TlsFiles& files) {
  for (const std::filesystem::path& path : {files.ca, files.cert, files.key}) {
    if (std::error_code ignored; std::filesystem::is_other(path, ignored))
      return invalid("{}: only a plain file can be read again", host::display_name(path));
  }
  return host::read_tls(files);
}

}  // namespace

CertificateReloader::CertificateReloader(std::string section, CertificatesPtr certificates,
                                         Install install)
    : section_(std::move(section)),
      certificates_(std::move(certificates)),
      install_(std::move(install)) {
  const host::TlsFiles& files = certificates_->files();
  for (const std::filesystem::path& path : {files.ca, files.cert, files.key}) {
    if (!path.empty()) files_.push_back({path, {path, kCertificatesSettleMs}});
  }
}

void CertificateReloader::poll(int64_t steady_ms, int64_t wall_ms) {
  report_expiry(wall_ms);
  if (is_asked_.exchange(false)) read_at_ms_ = steady_ms;
  if (!files_have_settled(steady_ms) || !read_at_ms_ || steady_ms < *read_at_ms_) return;

  Result<host::Tls> tls = read_again(certificates_->files());
  const auto is_unchanged = [](const File& file) { return file.watch.is_unchanged(); };
  if (!std::all_of(files_.begin(), files_.end(), is_unchanged)) return;
  const Status taken = tls ? take_up(*std::move(tls), wall_ms) : Status(tls.error());
  if (!taken) {
    read_at_ms_ = steady_ms + kCertificatesRetryMs;
    return complain(taken.error());
  }
  read_at_ms_.reset();
  if (is_failing_.exchange(false))
    log_info(fmt::format("the files of [{}] are in order again", section_));
}

bool CertificateReloader::files_have_settled(int64_t steady_ms) {
  bool have_settled = true;
  for (File& file : files_) {
    const host::FileWatch::Change change = file.watch.poll(steady_ms);
    if (change == host::FileWatch::Change::kSettled) read_at_ms_ = steady_ms;
    if (change == host::FileWatch::Change::kUnfinished)
      complain(invalid("{}: it is still open for writing", host::display_name(file.path)));
    have_settled &= file.watch.is_settled();
  }
  return have_settled;
}

Status CertificateReloader::take_up(host::Tls tls, int64_t wall_ms) {
  const std::shared_ptr<const host::Tls> old = certificates_->current();
  if (tls == *old) return {};
  // A new authority is of use even while our own certificate is out of date.
  if (tls.cert != old->cert) ARBITER_TRY(check_dates(tls, certificates_->files().cert, wall_ms));
  if (install_) ARBITER_TRY(install_(tls));
  const std::string until =
      tls.cert.empty() ? "" : ", valid until " + host::format_time(tls.cert_expiry_ms);
  certificates_->replace(std::move(tls));
  ++reloads_;
  log_info(fmt::format("[{}] has new certificates{}", section_, until));
  return {};
}

void CertificateReloader::complain(const Error& cause) {
  is_failing_ = true;
  log_error(fmt::format("[{}] keeps its old certificates: {}", section_, cause.message));
}

void CertificateReloader::report_expiry(int64_t wall_ms) {
  const std::shared_ptr<const host::Tls> tls = certificates_->current();
  const Status dated = check_dates(*tls, certificates_->files().cert, wall_ms);
  if (dated || std::exchange(reported_expiry_ms_, tls->cert_expiry_ms) == tls->cert_expiry_ms)
    return;
  log_error(fmt::format("the certificate that [{}] uses is out of date: {}", section_,
                        dated.error().message));
}

}  // namespace arbiter::daemon
