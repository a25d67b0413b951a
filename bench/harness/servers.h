#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bench/harness/child_process.h"
#include "bench/harness/connection.h"
#include "bench/harness/scratch_folder.h"

namespace arbiter::bench {

/// Where this program is, and so the ones that it measures.
std::filesystem::path programs_folder();

/// A server on a free loopback port, with default settings and empty data in the build folder.
struct Server {
  ScratchFolder folder;  ///< First, so that it outlives the process.
  ChildProcess process;
  std::string address;
  Connection connection;

  std::filesystem::path data() const;
};

/// The `arbiterd` beside this program, as the one arbiter of a new network with these κ rules.
Result<Server> start_arbiterd(std::string_view rules);

/// A new network of that many on this etcd, with vouched callers, once all of them follow the log.
Result<std::vector<Server>> start_network(std::string_view rules, size_t arbiters,
                                          const Server& etcd);

/// The `etcd` on the PATH, as a cluster of one.
Result<Server> start_etcd();

}  // namespace arbiter::bench
