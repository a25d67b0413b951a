#include "storage/rocks_database.h"

#include <array>

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>

namespace arbiter::storage {
namespace {

constexpr std::array<const char*, kTableCount> kTableNames = {
    "default", "rounds", "entries", "batches", "votes", "changes", "state", "tree", "folds"};
constexpr size_t kMiB = size_t{1} << 20;

Error error_of(const rocksdb::Status& status, std::string_view action) {
  return error(status.IsCorruption() ? ErrorCode::kCorrupt : ErrorCode::kIo,
               "cannot {} the database: {}", action, status.ToString());
}

void check(const rocksdb::Status& status, std::string_view action) {
  if (!status.ok()) throw Failure(error_of(status, action));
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
  // The others are mostly hashes and signatures.
  const bool compresses =
      table != Table::kRounds && table != Table::kVotes && table != Table::kTree;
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

struct Handles {
  std::unique_ptr<rocksdb::DB> db;
  std::vector<std::unique_ptr<rocksdb::ColumnFamilyHandle>> tables;

  rocksdb::ColumnFamilyHandle* of(Table table) const {
    return tables[static_cast<size_t>(table)].get();
  }
};

/// With a snapshot it is the frozen tables.
class RocksDatabase final : public Database {
 public:
  RocksDatabase(std::shared_ptr<const Handles> handles, const rocksdb::Snapshot* snapshot)
      : handles_(std::move(handles)) {
    reading_.snapshot = snapshot;
    reading_.fill_cache = snapshot == nullptr;
  }

  ~RocksDatabase() override {
    if (reading_.snapshot != nullptr) handles_->db->ReleaseSnapshot(reading_.snapshot);
  }

  std::optional<std::string> get(Table table, std::string_view key) const override {
    std::string value;
    const rocksdb::Status status = handles_->db->Get(reading_, handles_->of(table), key, &value);
    if (status.IsNotFound()) return std::nullopt;
    check(status, "read");
    return value;
  }

  std::vector<state::Item> scan(Table table, std::string_view from, std::string_view to,
                                size_t limit) const override {
    const rocksdb::Slice end(to);
    rocksdb::ReadOptions options = reading_;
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

  std::optional<std::string> last_key(Table table) const override {
    const std::unique_ptr<rocksdb::Iterator> at(
        handles_->db->NewIterator(reading_, handles_->of(table)));
    at->SeekToLast();
    check(at->status(), "read");
    return at->Valid() ? std::optional(at->key().ToString()) : std::nullopt;
  }

  void write(const Writes& writes, Sync sync) override {
    rocksdb::WriteBatch batch;
    for (const auto& [table, key, value] : writes) {
      check(value ? batch.Put(handles_->of(table), key, *value)
                  : batch.Delete(handles_->of(table), key),
            "write to");
    }
    rocksdb::WriteOptions options;
    options.sync = sync == Sync::kNow;
    check(handles_->db->Write(options, &batch), "write to");
  }

  std::unique_ptr<const Tables> freeze() const override {
    return std::make_unique<RocksDatabase>(handles_, handles_->db->GetSnapshot());
  }

  const Handles& handles() const { return *handles_; }

 private:
  std::shared_ptr<const Handles> handles_;
  rocksdb::ReadOptions reading_;
};

}  // namespace

Result<std::unique_ptr<Database>> open_rocks_database(const std::filesystem::path& folder,
                                                      rocksdb::Env* env, OpenFor use) {
  const std::shared_ptr<rocksdb::Cache> cache = rocksdb::NewLRUCache(32 * kMiB);
  std::vector<rocksdb::ColumnFamilyDescriptor> tables;
  for (size_t i = 0; i < kTableCount; ++i) {
    tables.emplace_back(kTableNames[i], table_options(static_cast<Table>(i), cache));
  }
  rocksdb::DB* db = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> opened;
  const rocksdb::Status status =
      use == OpenFor::kWriting
          ? rocksdb::DB::Open(database_options(env), folder, tables, &opened, &db)
          : rocksdb::DB::OpenForReadOnly(database_options(env), folder, tables, &opened, &db);
  if (!status.ok()) return error_of(status, "open");
  auto handles = std::make_shared<Handles>();
  handles->db.reset(db);
  for (rocksdb::ColumnFamilyHandle* table : opened) handles->tables.emplace_back(table);
  return std::unique_ptr<Database>(std::make_unique<RocksDatabase>(std::move(handles), nullptr));
}

rocksdb::DB& rocks_of(Database& database) {
  return *dynamic_cast<RocksDatabase&>(database).handles().db;
}

rocksdb::ColumnFamilyHandle* rocks_of(Database& database, Table table) {
  return dynamic_cast<RocksDatabase&>(database).handles().of(table);
}

}  // namespace arbiter::storage
