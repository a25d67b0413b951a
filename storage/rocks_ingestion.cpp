#include "storage/rocks_ingestion.h"

#include <rocksdb/sst_file_writer.h>

namespace arbiter::storage {
namespace {

rocksdb::Status write_table_file(rocksdb::DB& db, rocksdb::ColumnFamilyHandle* table,
                                 std::span<const Row> rows, const std::string& path) {
  // One that a crash left may be a second name of a live file, and must not be written over.
  db.GetEnv()->DeleteFile(path).PermitUncheckedError();
  const rocksdb::Options options = db.GetOptions(table);
  rocksdb::SstFileWriter file(rocksdb::EnvOptions(options), options, table,
                              /*invalidate_page_cache=*/false);
  rocksdb::Status status = file.Open(path);
  for (const auto& [key, value] : rows) {
    if (!status.ok()) return status;
    status = value.empty() ? file.Delete(key) : file.Put(key, value);
  }
  return status.ok() ? file.Finish() : status;
}

}  // namespace

rocksdb::Status ingest(rocksdb::DB& db, std::span<const SortedRows> tables,
                       const std::function<rocksdb::ColumnFamilyHandle*(Table)>& handle_of) {
  std::vector<rocksdb::IngestExternalFileArg> files;
  for (const auto& [table, rows] : tables) {
    if (rows.empty()) continue;
    rocksdb::IngestExternalFileArg& file = files.emplace_back();
    file.column_family = handle_of(table);
    file.external_files = {db.GetName() + "/incoming-" + file.column_family->GetName()};
    file.options.move_files = true;
    file.options.write_global_seqno = false;
    rocksdb::Status written =
        write_table_file(db, file.column_family, rows, file.external_files[0]);
    if (!written.ok()) return written;
  }
  // They must not outlive a power cut that earlier writes do not.
  const rocksdb::Status synced = db.SyncWAL();
  return synced.ok() ? db.IngestExternalFiles(files) : synced;
}

}  // namespace arbiter::storage
