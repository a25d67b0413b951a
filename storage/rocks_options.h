#pragma once

#include <vector>

#include <rocksdb/db.h>

#include "storage/database.h"
#include "storage/memory_budget.h"

namespace arbiter::storage {

rocksdb::DBOptions database_options(rocksdb::Env* env, MemoryBudget memory);
/// In the order of `Table`.
std::vector<rocksdb::ColumnFamilyDescriptor> table_descriptors(MemoryBudget memory);

}  // namespace arbiter::storage
