#pragma once

#include <filesystem>

#include "storage/database.h"

namespace rocksdb {
class Env;
}

namespace arbiter::storage {

/// Each table is a column family. Creates what is missing. `env` is null for the machine's own
/// file system.
Result<std::unique_ptr<Database>> open_rocks_database(const std::filesystem::path& folder,
                                                      rocksdb::Env* env = nullptr);

}  // namespace arbiter::storage
