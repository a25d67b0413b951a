#pragma once

#include <vector>

#include "daemon/etcd/client.h"
#include "daemon/etcd/layout.h"

namespace arbiter::daemon::etcd {

struct Founding {
  ledger::LogCursor base;
  std::vector<ledger::LogRecord> tail;  ///< At rising positions after `base`.
};

/// Makes the log, unless there is one or a rival is quicker; both are a success. The tail is
/// written first, to a folder that counts only once the marker names it.
Attempt<> found_log(Client& client, const Layout& layout, const Founding& founding);

}  // namespace arbiter::daemon::etcd
