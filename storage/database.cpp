#include "storage/database.h"

#include <array>

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>

namespace arbiter::storage {
namespace {

constexpr std::array<const char*, 6> kTableNames = {"default",  "rounds", "entries",
                                                    "rulesets", "state",  "tree"};
constexpr size_t kMiB = size_t{1} << 20;

void check(const rocksdb::Status& status, std::string_view action) {
  if (status.ok()) return;
  throw Failure(error(status.IsCorruption() ? ErrorCode::kCorrupt : ErrorCode::kIo,
                      "cannot {} the database: {}", action, status.ToString()));
}

rocksdb::DBOptions database_options(rocksdb::Env* env) {
  rocksdb::DBOptions options;
  if (env != nullptr) options.env = env;
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  // The default would drop, in silence, every acknowledged round after a damaged record. This
  // drops only a last record that a crash cut short.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.track_and_verify_wals_in_manifest = true;
  options.db_write_buffer_size = 48 * kMiB;
  options.max_total_wal_size = 128 * kMiB;
  options.max_open_files = 256;
  options.keep_log_file_num = 3;
  options.max_log_file_size = 8 * kMiB;
  options.stats_dump_period_sec = 0;
  return options;
}

rocksdb::ColumnFamilyOptions table_options(Table table,
                                           const std::shared_ptr<rocksdb::Cache>& cache) {
  rocksdb::BlockBasedTableOptions blocks;
  blocks.block_cache = cache;
  rocksdb::ColumnFamilyOptions options;
  options.write_buffer_size = 16 * kMiB;
  options.level_compaction_dynamic_level_bytes = true;
  // Rounds and pages are mostly hashes.
  const bool compresses = table != Table::kRounds && table != Table::kTree;
  options.compression = compresses ? rocksdb::kLZ4Compression : rocksdb::kNoCompression;
  if (table == Table::kState || table == Table::kTree) {
    // Rules often read keys that were never written, and a new request id is always one.
    blocks.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
    options.memtable_prefix_bloom_size_ratio = 0.02;
    options.memtable_whole_key_filtering = true;
  }
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(blocks));
  return options;
}

}  // namespace

struct Database::Handles {
  std::unique_ptr<rocksdb::DB> db;
  std::vector<std::unique_ptr<rocksdb::ColumnFamilyHandle>> tables;

  rocksdb::ColumnFamilyHandle* of(Table table) const {
    return tables[static_cast<size_t>(table)].get();
  }
};

Database::Writes::Writes(const Database& database)
    : database_(database), batch_(std::make_unique<rocksdb::WriteBatch>()) {}

Database::Writes::~Writes() = default;

void Database::Writes::put(Table table, std::string_view key, std::string_view value) {
  check(batch_->Put(database_.handles_->of(table), key, value), "write to");
}

void Database::Writes::apply(Table table, const state::Diff& diff) {
  for (const auto& [key, value] : diff) {
    value ? put(table, key, *value)
          : check(batch_->Delete(database_.handles_->of(table), key), "write to");
  }
}

Database::Database(const std::filesystem::path& folder, rocksdb::Env* env)
    : handles_(std::make_unique<Handles>()) {
  const std::shared_ptr<rocksdb::Cache> cache = rocksdb::NewLRUCache(32 * kMiB);
  std::vector<rocksdb::ColumnFamilyDescriptor> tables;
  for (size_t i = 0; i < kTableNames.size(); ++i) {
    tables.emplace_back(kTableNames[i], table_options(static_cast<Table>(i), cache));
  }
  rocksdb::DB* db = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> opened;
  check(rocksdb::DB::Open(database_options(env), folder, tables, &opened, &db), "open");
  handles_->db.reset(db);
  for (rocksdb::ColumnFamilyHandle* table : opened) handles_->tables.emplace_back(table);
}

Database::~Database() = default;

std::optional<std::string> Database::get(Table table, std::string_view key) const {
  std::string value;
  const rocksdb::Status status = handles_->db->Get({}, handles_->of(table), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  check(status, "read");
  return value;
}

std::vector<state::Item> Database::scan(Table table, std::string_view from, std::string_view to,
                                        size_t limit) const {
  const rocksdb::Slice end(to);
  rocksdb::ReadOptions options;
  options.iterate_upper_bound = &end;
  const std::unique_ptr<rocksdb::Iterator> at(
      handles_->db->NewIterator(options, handles_->of(table)));
  std::vector<state::Item> items;
  for (at->Seek(from); at->Valid() && items.size() < limit;) {
    items.emplace_back(at->key().ToString(), at->value().ToString());
    if (items.size() < limit) at->Next();
  }
  check(at->status(), "read");
  return items;
}

std::optional<std::string> Database::last_key(Table table) const {
  const std::unique_ptr<rocksdb::Iterator> at(handles_->db->NewIterator({}, handles_->of(table)));
  at->SeekToLast();
  check(at->status(), "read");
  return at->Valid() ? std::optional(at->key().ToString()) : std::nullopt;
}

void Database::write(Writes& writes, Sync sync) {
  rocksdb::WriteOptions options;
  options.sync = sync == Sync::kNow;
  check(handles_->db->Write(options, writes.batch_.get()), "write to");
}

}  // namespace arbiter::storage
