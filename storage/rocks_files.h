#pragma once

#include <atomic>
#include <filesystem>
#include <vector>

#include "storage/database.h"

/// Work on the files of a database that `open_rocks_database` gave. Writes go on meanwhile.
namespace arbiter::storage {

/// Makes `folder` a database with all that was written until now, mostly from hard links.
Status link_copy(Database& database, const std::filesystem::path& folder);

std::vector<std::string> table_files_of(Database& database);
/// Reads every block of each. The error has a line for each one that is damaged or missing.
Status check_table_files(const std::vector<std::string>& paths);

/// Erases the table's keys before `end`, and frees their room. `stop` cuts the latter short.
Status erase_before(Database& database, Table table, std::string_view end, std::atomic<bool>& stop);

}  // namespace arbiter::storage
