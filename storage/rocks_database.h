#pragma once

#include <filesystem>

#include "storage/database.h"
#include "storage/memory_budget.h"

namespace rocksdb {
class Env;
}

namespace arbiter::storage {

/// Each table is a column family. Creates what is missing. `env` is null for the machine's own
/// file system.
Result<std::unique_ptr<Database>> open_rocks_database(const std::filesystem::path& folder,
                                                      rocksdb::Env* env = nullptr,
                                                      MemoryBudget memory = {});

}  // namespace arbiter::storage
