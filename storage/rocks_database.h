#pragma once

#include <filesystem>

#include "storage/database.h"
#include "storage/memory_budget.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class Env;
}  // namespace rocksdb

namespace arbiter::storage {

enum class OpenFor : bool { kReading, kWriting };

/// Each table is a column family. Creates what is missing. `env` is null for the machine's own
/// file system.
Result<std::unique_ptr<Database>> open_rocks_database(const std::filesystem::path& folder,
                                                      rocksdb::Env* env = nullptr,
                                                      OpenFor use = OpenFor::kWriting,
                                                      MemoryBudget memory = {});

// For work on the files of a database that `open_rocks_database` gave.
rocksdb::DB& rocks_of(Database& database);
rocksdb::ColumnFamilyHandle* rocks_of(Database& database, Table table);

}  // namespace arbiter::storage
