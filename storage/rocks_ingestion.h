#pragma once

#include <rocksdb/db.h>

#include "storage/database.h"

namespace arbiter::storage {

/// Makes a file of each table's rows, and adds all to the database at once. They pass neither its
/// log nor its write buffers, so other writes hardly wait. One may run at a time.
rocksdb::Status ingest(rocksdb::DB& db, std::span<const SortedRows> tables,
                       const std::function<rocksdb::ColumnFamilyHandle*(Table)>& handle_of);

}  // namespace arbiter::storage
