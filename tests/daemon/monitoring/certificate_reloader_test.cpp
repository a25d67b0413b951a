#include "daemon/tls/certificate_reloader.h"

#include <fstream>

#include <sys/stat.h>

#include "host/clock.h"
#include "tests/support/test_certificates.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kDayMs = 86'400'000;

class CertificateFiles : public ::testing::Test {
 protected:
  /// Long enough for the files to settle.
  void wait() {
    for (int i = 0; i < 2; ++i) reloader.poll(steady_ms += kCertificatesSettleMs, wall_ms);
  }

  /// With a new inode, as the test is faster than the file system's clock.
  void write(const std::filesystem::path& path, const std::string& text) const {
    const std::filesystem::path draft = folder.path() / "draft";
    std::ofstream(draft) << text;
    permissions(draft, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
    rename(draft, path);
  }

  void expect_serving(const host::Tls& tls, bool is_failing) const {
    EXPECT_EQ(certificates->current()->cert, tls.cert);
    EXPECT_EQ(certificates->current()->key, tls.key);
    EXPECT_EQ(reloader.is_failing(), is_failing);
  }

  const testing::TemporaryFolder folder;
  const host::Tls old = testing::make_certificate(folder.path() / "own");
  const host::Tls next = testing::make_certificate(folder.path() / "next");
  const host::TlsFiles files{.cert = folder.path() / "own.crt", .key = folder.path() / "own.key"};
  const CertificatesPtr certificates = *Certificates::read(files);
  Status installed;
  CertificateReloader reloader{"tls", certificates, [this](const host::Tls&) { return installed; }};
  int64_t steady_ms = 0;
  int64_t wall_ms = host::wall_time_ms() + 1000;
};

TEST_F(CertificateFiles, APairIsTakenUpOnlyWhenBothHalvesHaveCome) {
  wait();
  write(files.cert, next.cert);
  wait();
  expect_serving(old, true);
  write(files.key, next.key);
  wait();
  expect_serving(next, false);
  reloader.ask();
  wait();
  EXPECT_EQ(reloader.reloads(), 1);
}

TEST_F(CertificateFiles, AChainThatIsCutShortIsRefused) {
  write(files.key, next.key);
  const std::string chain = next.cert + old.cert;
  for (const size_t size : {size_t{0}, size_t{100}, next.cert.size() + 3, next.cert.size() + 28,
                            next.cert.size() + 100, chain.size() - 4}) {
    write(files.cert, chain.substr(0, size));
    wait();
    expect_serving(old, true);
  }
  write(files.cert, chain);
  wait();
  expect_serving({.cert = chain, .key = next.key}, false);
}

TEST_F(CertificateFiles, AFileThatIsStillOpenIsNotRead) {
  write(files.key, next.key);
  std::ofstream writer(files.cert);
  writer << next.cert << std::flush;
  if (!host::is_being_written(files.cert)) GTEST_SKIP() << "this file system has no leases";
  wait();
  expect_serving(old, true);
  writer.close();
  wait();
  expect_serving(next, false);
}

TEST_F(CertificateFiles, APipeIsNotWaitedFor) {
  remove(files.cert);
  ASSERT_EQ(::mkfifo(files.cert.c_str(), 0600), 0);
  wait();
  expect_serving(old, true);
}

TEST_F(CertificateFiles, OneThatIsOutOfDateWaitsForItsTime) {
  write(files.cert, next.cert);
  write(files.key, next.key);
  const int64_t today_ms = wall_ms;
  for (const int64_t offset_ms : {2 * kDayMs, -kDayMs, int64_t{0}}) {
    wall_ms = today_ms + offset_ms;
    steady_ms += kCertificatesRetryMs;
    wait();
    expect_serving(offset_ms == 0 ? next : old, offset_ms != 0);
  }
}

TEST_F(CertificateFiles, WhatOneUserRefusesNoneGets) {
  installed = invalid("no");
  write(files.cert, next.cert);
  write(files.key, next.key);
  wait();
  expect_serving(old, true);
  installed = {};
  reloader.ask();
  wait();
  expect_serving(next, false);
}

}  // namespace
}  // namespace arbiter::daemon
