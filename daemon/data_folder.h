#pragma once

#include <filesystem>
#include <memory>

#include "daemon/settings.h"
#include "daemon/upkeep/disk_space.h"
#include "storage/rocks_env.h"

/// What is in a data folder, which must be locked.
namespace arbiter::daemon {

/// The database, whose writes wait when the disk is full.
struct Store {
  explicit Store(const Settings& settings) : disk(settings.data, settings.upkeep.min_free_mb) {}
  /// Closing waits for the writes.
  ~Store() { disk.stop(); }

  DiskSpace disk;
  storage::RocksEnv env{[this] { return disk.await_room(); }};
  std::unique_ptr<storage::Database> database;
};

Result<std::unique_ptr<Store>> open_store(const Settings& settings);

/// Replaces the database by a checked snapshot from `settings.join`. The old one is set aside, and
/// only once the new one is whole.
Status join_from_snapshot(const Settings& settings, const ledger::Network& network);

/// Gives the file's path.
Result<std::string> save_bundle(const std::filesystem::path& data, uint64_t round_id,
                                const std::string& bytes);

}  // namespace arbiter::daemon
