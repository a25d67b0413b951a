#pragma once

#include <filesystem>
#include <string>

#include "daemon/etcd/etcd_sequencer.h"
#include "daemon/http/http_settings.h"
#include "daemon/replica/admission_queue.h"
#include "daemon/rpc/server.h"
#include "daemon/upkeep/upkeep_settings.h"
#include "engine/kappa/limits.h"
#include "host/address.h"
#include "storage/memory_budget.h"

namespace arbiter::daemon {

inline constexpr int64_t kMaxQueueLimit = 1'000'000;

/// What one arbiter chooses for itself. All that arbiters must agree on is in the genesis.
struct Settings {
  /// Makes the key and the genesis where the data folder has none. `genesis` is then a draft.
  bool dev = false;
  std::filesystem::path rules;  ///< With `dev` only.
  std::filesystem::path genesis;
  std::filesystem::path key;
  std::filesystem::path data = "arbiter-data";
  std::string listen{host::kDefaultAddress};
  bool insecure_listen = false;
  size_t queue_limit = kDefaultQueueLimit;
  storage::MemoryBudget memory;
  std::string log_level = "info";
  std::string log_format = "text";
  int max_engine_version = kappa::kNewestEngineVersion;
  std::vector<host::Address> peers;
  std::map<std::string, crypto::PublicKey> peer_keys;  ///< By address, where one is given.
  std::optional<ServerTls> tls;                        ///< For calls to peers too.
  std::optional<EtcdSettings> etcd;
  std::optional<HttpSettings> http;
  UpkeepSettings upkeep;
  FairLimits limits;

  // For one start, and so never in a file.
  bool start_log = false;
  std::optional<host::Address> join;
};

/// A file that the settings name, and that cannot be read, is their fault: no restart would help.
Error as_bad_settings(Error cause);

/// Its paths are relative to the file.
Result<Settings> read_config_file(const std::filesystem::path& path);

}  // namespace arbiter::daemon
