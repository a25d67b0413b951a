#include "storage/rocks_options.h"

#include <array>

#include <rocksdb/cache.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/table.h>

namespace arbiter::storage {
namespace {

constexpr std::array<const char*, kTableCount> kTableNames = {
    "default", "rounds", "entries", "batches", "votes", "changes", "state", "tree", "folds"};
constexpr size_t kMiB = size_t{1} << 20;

rocksdb::ColumnFamilyOptions table_options(Table table, MemoryBudget memory,
                                           const std::shared_ptr<rocksdb::Cache>& cache) {
  rocksdb::BlockBasedTableOptions blocks;
  blocks.block_cache = cache;
  // Debian's build has no hardware CRC.
  blocks.checksum = rocksdb::kXXH3;
  rocksdb::ColumnFamilyOptions options;
  options.write_buffer_size = std::min(memory.write_buffers() / 4, 64 * kMiB);
  options.level_compaction_dynamic_level_bytes = true;
  // The others are mostly hashes and signatures.
  const bool compresses =
      table != Table::kRounds && table != Table::kVotes && table != Table::kTree;
  options.compression = compresses ? rocksdb::kLZ4Compression : rocksdb::kNoCompression;
  if (table == Table::kState || table == Table::kTree) {
    // Rules often read keys that were never written, and a new request id is always one.
    blocks.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
    // A checkpoint changes keys all over, so levels would be rewritten whole, again and again.
    options.compaction_style = rocksdb::kCompactionStyleUniversal;
    options.level_compaction_dynamic_level_bytes = false;
    options.level0_file_num_compaction_trigger = 12;
    options.compaction_options_universal.max_size_amplification_percent = 100;
  }
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(blocks));
  return options;
}

}  // namespace

rocksdb::DBOptions database_options(rocksdb::Env* env, MemoryBudget memory) {
  rocksdb::DBOptions options;
  if (env != nullptr) options.env = env;
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  // The default would drop, in silence, every acknowledged round after a damaged record. This
  // drops only a last record that a crash cut short.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.track_and_verify_wals_in_manifest = true;
  options.db_write_buffer_size = memory.write_buffers();
  options.max_total_wal_size = 64 * kMiB;
  options.max_open_files = 256;
  // In 64 shards of four, files that RocksDB pins can fill one, and then another file in it is
  // opened anew, with its index and filter, for every read.
  options.table_cache_numshardbits = 0;
  options.keep_log_file_num = 3;
  options.max_log_file_size = 8 * kMiB;
  options.stats_dump_period_sec = 0;
  // Otherwise each table, and so each backup, would name the machine.
  options.db_host_id.clear();
  // Otherwise a round's sync waits while the disk takes the whole of a new file.
  options.bytes_per_sync = kMiB;
  return options;
}

std::vector<rocksdb::ColumnFamilyDescriptor> table_descriptors(MemoryBudget memory) {
  const std::shared_ptr<rocksdb::Cache> cache = rocksdb::NewLRUCache(memory.block_cache());
  std::vector<rocksdb::ColumnFamilyDescriptor> tables;
  for (size_t i = 0; i < kTableCount; ++i)
    tables.emplace_back(kTableNames[i], table_options(static_cast<Table>(i), memory, cache));
  return tables;
}

}  // namespace arbiter::storage
