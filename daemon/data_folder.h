#pragma once

#include <filesystem>
#include <memory>

#include "daemon/settings.h"
#include "storage/database.h"

/// What is in a data folder, which must be locked.
namespace arbiter::daemon {

Result<std::unique_ptr<storage::Database>> open_database(const std::filesystem::path& data,
                                                         storage::MemoryBudget memory);

/// Replaces the database by a checked snapshot from `settings.join`. The old one is set aside, and
/// only once the new one is whole.
Status join_from_snapshot(const Settings& settings, const ledger::Network& network);

/// Gives the file's path.
Result<std::string> save_bundle(const std::filesystem::path& data, uint64_t round_id,
                                const std::string& bytes);

}  // namespace arbiter::daemon
