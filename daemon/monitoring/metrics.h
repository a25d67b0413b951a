#pragma once

#include <filesystem>
#include <list>
#include <string>

#include "daemon/folds/fold_service.h"
#include "daemon/http/http_server.h"
#include "daemon/tls/certificate_reloader.h"

namespace arbiter::daemon {

/// What is watched. All must outlive its watcher.
struct Watched {
  const storage::History& history;
  const RoundLoop& rounds;
  const FoldService& folds;
  std::filesystem::path data;
  HttpServer* http = nullptr;  ///< Null when it is off.
};

/// The text of /metrics, which docs/monitoring.md lists. It may wait for the disk.
std::string collect_metrics(const Watched& watched, bool is_ready,
                            const std::list<CertificateReloader>& reloaders);

}  // namespace arbiter::daemon
