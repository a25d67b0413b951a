#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bench/harness/child_process.h"
#include "bench/harness/connection.h"
#include "bench/harness/scratch_folder.h"
#include "bench/harness/trials.h"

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
  std::filesystem::path rules_file() const;
};

/// The `arbiterd` beside this program, as the one arbiter of a new network with these κ rules,
/// this draft genesis if there is one, and these further flags.
Result<Server> start_arbiterd(std::string_view rules, std::string_view draft_genesis = {},
                              const std::vector<std::string>& flags = {});

/// The same again, on the folder that one has left.
Result<Server> restart_arbiterd(ScratchFolder& folder);

/// A new network of that many on this etcd, with vouched callers, once all of them follow the log.
Result<std::vector<Server>> start_network(std::string_view rules, size_t arbiters,
                                          const Server& etcd);

/// The `etcd` on the PATH, as a cluster of one.
Result<Server> start_etcd();

/// This program, as `serve_echo` runs it.
Result<Server> start_echo();

/// One trial of unary calls, wherever rates are compared.
inline constexpr Load kConcurrent{.messages = 30'000, .in_flight = 256};

inline Trials calls_to(const Server& server, const Traffic& traffic, Load load) {
  return Trials([&server, traffic, load] { return server.connection.drive_calls(traffic, load); });
}

}  // namespace arbiter::bench
