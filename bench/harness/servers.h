#pragma once

#include <filesystem>
#include <string_view>

#include "bench/harness/child_process.h"
#include "bench/harness/connection.h"
#include "bench/harness/scratch_folder.h"

namespace arbiter::bench {

/// A server on a free loopback port, with default settings and empty data in the build folder.
struct Server {
  ScratchFolder folder;  ///< First, so that it outlives the process.
  ChildProcess process;
  Connection connection;

  std::filesystem::path data() const;
};

/// The `arbiterd` beside this program, as the one arbiter of a new network with these κ rules.
Result<Server> start_arbiterd(std::string_view rules);

/// The `etcd` on the PATH, as a cluster of one.
Result<Server> start_etcd();

}  // namespace arbiter::bench
