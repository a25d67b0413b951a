#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <sys/types.h>

#include "host/address.h"
#include "tests/support/test_data.h"

namespace arbiter::testing {

/// Runs a program to its end, with its output in `log`. Says whether it succeeded.
bool run_program(std::vector<std::string> command, const std::filesystem::path& log);

/// The real `etcd`, on free loopback ports. It dies with this object, or with the test.
class EtcdProcess {
 public:
  EtcdProcess();
  ~EtcdProcess() { kill(); }

  /// Starts all, as one cluster, and waits until each serves.
  static void start_cluster(const std::vector<EtcdProcess*>& members);
  /// Alone, from whatever its data folder holds.
  void start() { start_cluster({this}); }
  void kill();
  void pause() const;

  std::filesystem::path data() const { return folder.path() / "data"; }

  TemporaryFolder folder;
  host::Address address;
  std::string scheme = "http";
  std::vector<std::string> flags;

 private:
  std::filesystem::path log() const { return folder.path() / "etcd.log"; }

  std::string peer_url_;
  pid_t pid_ = 0;
};

}  // namespace arbiter::testing
