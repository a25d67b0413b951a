#pragma once

#include <atomic>

#include "daemon/http/http_server.h"
#include "daemon/page/reads.h"
#include "daemon/page/work_share.h"
#include "daemon/rounds/worker.h"

namespace arbiter::daemon::page {

/// Serves `/` and `/page/*`. Reads run on a thread of its own, and all viewers together get one
/// WorkShare. The thread keeps its priority, as it takes the state's lock.
class Page {
 public:
  /// Adds the routes. `http` must have stopped before this ends, and the sources outlive it.
  Page(HttpServer& http, const Sources& sources);

 private:
  HttpHandler handler_of(Read* read);
  HttpResponse answer(Read* read, const HttpRequest& request);

  const Sources sources_;
  std::atomic<size_t> waiting_ = 0;
  WorkShare share_;
  Worker thread_{1};
};

}  // namespace arbiter::daemon::page
