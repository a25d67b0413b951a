#include "storage/rocks_database.h"

#include <rocksdb/write_batch.h>

#include "storage/rocks_ingestion.h"
#include "storage/rocks_options.h"

namespace arbiter::storage {
namespace {

/// Fewer do not repay the syncs of new files.
constexpr size_t kLeastRowsToIngest = 2048;

Error error_of(const rocksdb::Status& status, std::string_view action) {
  return error(status.IsCorruption() ? ErrorCode::kCorrupt : ErrorCode::kIo,
               "cannot {} the database: {}", action, status.ToString());
}

void check(const rocksdb::Status& status, std::string_view action) {
  if (!status.ok()) throw Failure(error_of(status, action));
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
    rocksdb::ReadOptions options = reading_;
    // The tree keeps the pages that it reads, and their neighbours are of no use to it.
    if (table == Table::kTree) options.fill_cache = false;
    const rocksdb::Status status = handles_->db->Get(options, handles_->of(table), key, &value);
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
    size_t size_bytes = 0;
    for (const Write& one : writes)
      size_bytes += 32 + one.key.size() + (one.value ? one.value->size() : 0);
    rocksdb::WriteBatch batch(size_bytes);
    for (const auto& [table, key, value] : writes) {
      check(value ? batch.Put(handles_->of(table), key, *value)
                  : batch.Delete(handles_->of(table), key),
            "write to");
    }
    rocksdb::WriteOptions options;
    options.sync = sync == Sync::kNow;
    check(handles_->db->Write(options, &batch), "write to");
  }

  void write_sorted(std::span<const SortedRows> tables) override {
    size_t rows = 0;
    for (const SortedRows& table : tables) rows += table.rows.size();
    if (rows < kLeastRowsToIngest) return Database::write_sorted(tables);
    check(ingest(*handles_->db, tables, [&](Table table) { return handles_->of(table); }),
          "write to");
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
                                                      rocksdb::Env* env, OpenFor use,
                                                      MemoryBudget memory) {
  const rocksdb::DBOptions options = database_options(env, memory);
  const std::vector<rocksdb::ColumnFamilyDescriptor> tables = table_descriptors(memory);
  rocksdb::DB* db = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> opened;
  const rocksdb::Status status =
      use == OpenFor::kWriting
          ? rocksdb::DB::Open(options, folder, tables, &opened, &db)
          : rocksdb::DB::OpenForReadOnly(options, folder, tables, &opened, &db);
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
