#pragma once

#include <atomic>
#include <filesystem>
#include <vector>

#include "storage/database.h"

/// Work on the files of a database that `open_rocks_database` gave. Writes go on meanwhile.
namespace arbiter::storage {

/// Makes `folder` a database with all that was written until now, mostly from hard links.
Status link_copy(Database& database, const std::filesystem::path& folder);

/// Reads every block of every table file. Each error names one file.
std::vector<Error> find_damaged_files(Database& database);

/// Erases the table's keys before `end`, and frees their room. `stop` cuts the latter short.
Status erase_before(Database& database, Table table, std::string_view end, std::atomic<bool>& stop);

}  // namespace arbiter::storage
