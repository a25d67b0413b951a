#pragma once

#include <atomic>
#include <mutex>

#include "daemon/monitoring/metrics.h"
#include "daemon/monitoring/readiness.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxWaitingScrapes = 16;

/// Serves /metrics and /readyz, and keeps the gRPC health service and the certificates up to date.
/// It must live until HTTP has stopped. Its methods are for any thread.
class Monitor {
 public:
  struct Ports {
    CertificatesPtr own_certificates;
    CertificatesPtr etcd_certificates;
    std::function<void(bool)> set_ready;
  };

  /// The round loop must have started. Readiness has been judged once when this returns.
  Monitor(Watched watched, Ports ports);

  void reload_certificates();
  /// From now on it is not ready.
  void begin_stopping();

 private:
  void tick();
  void judge();
  std::string obstacle() const;
  void scrape(HttpReply reply);

  const Watched watched_;
  const std::function<void(bool)> set_ready_;
  std::list<CertificateReloader> reloaders_;
  Readiness readiness_;
  std::atomic<size_t> waiting_scrapes_ = 0;

  mutable std::mutex mutex_;
  std::string obstacle_ = "it is starting";
  bool has_judged_ = false;
  bool is_stopping_ = false;

  // Two, so that a scrape that waits for the disk does not hold up the verdict on it.
  Worker scraper_{1};
  Worker ticker_{1};
};

}  // namespace arbiter::daemon
