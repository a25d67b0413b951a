#pragma once

#include <filesystem>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

/// `arbiterd check`, `backup` and `restore`. Each gives what it has to report.
namespace arbiter::daemon {

/// Where an arbiter's files are. Only `data` need exist, but for a restore.
struct ArbiterFiles {
  std::filesystem::path data;
  std::filesystem::path genesis;
  std::filesystem::path key;
  bool has_peers = false;
};

/// Damage is kCorrupt. `files.data` may be a backup.
Result<codec::Map> check_data(const ArbiterFiles& files);

/// The new folder appears whole and checked, or not at all.
Result<codec::Map> back_up(const ArbiterFiles& files, const std::filesystem::path& folder);

/// Sets the database aside for a checked copy of the backup's. The signing record stays as it is.
Result<codec::Map> restore(const ArbiterFiles& files, const std::filesystem::path& backup);

/// Makes `folder` the database of `data`. Gives the place of the old one; empty if there was none.
Result<std::filesystem::path> replace_database(const std::filesystem::path& data,
                                               const std::filesystem::path& folder);

}  // namespace arbiter::daemon
