#pragma once

#include "daemon/data_folder.h"
#include "daemon/http/http_server.h"
#include "daemon/identity.h"
#include "host/mark_file.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Joins a replica to its log, its peers and its callers, and runs it until SIGTERM or SIGINT, or
/// until storage fails. Then it drains. `http` is null when HTTP is off.
Status serve(const Settings& settings, const Identity& identity, host::MarkFile& mark, Store& store,
             storage::Chain& chain, Server& server, HttpServer* http);

}  // namespace arbiter::daemon
