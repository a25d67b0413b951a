#include "storage/rocks_files.h"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>
#include <rocksdb/utilities/checkpoint.h>

#include "storage/rocks_database.h"

namespace arbiter::storage {
namespace {

Status status_of(const rocksdb::Status& status, std::string_view place) {
  if (status.ok()) return {};
  return error(status.IsCorruption() ? ErrorCode::kCorrupt : ErrorCode::kIo, "{}: {}", place,
               status.ToString());
}

}  // namespace

Status link_copy(Database& database, const std::filesystem::path& folder) {
  constexpr std::string_view kAction = "cannot copy the database";
  rocksdb::Checkpoint* made = nullptr;
  ARBITER_TRY(status_of(rocksdb::Checkpoint::Create(&rocks_of(database), &made), kAction));
  const std::unique_ptr<rocksdb::Checkpoint> checkpoint(made);
  return status_of(checkpoint->CreateCheckpoint(folder), kAction);
}

std::vector<std::string> table_files_of(Database& database) {
  std::vector<rocksdb::LiveFileMetaData> files;
  rocks_of(database).GetLiveFilesMetaData(&files);
  std::vector<std::string> paths;
  paths.reserve(files.size());
  for (const rocksdb::LiveFileMetaData& file : files)
    paths.push_back(file.directory + "/" + file.relative_filename);
  return paths;
}

Status check_table_files(const std::vector<std::string>& paths) {
  std::string lines;
  for (const std::string& path : paths) {
    const Status sound = status_of(rocksdb::VerifySstFileChecksum({}, {}, path), path);
    if (!sound) lines += (lines.empty() ? "" : "\n") + sound.error().message;
  }
  if (lines.empty()) return {};
  return Error{ErrorCode::kCorrupt, lines};
}

Status erase_before(Database& database, Table table, std::string_view end,
                    std::atomic<bool>& stop) {
  constexpr std::string_view kAction = "cannot erase from the database";
  rocksdb::DB& db = rocks_of(database);
  rocksdb::ColumnFamilyHandle* family = rocks_of(database, table);
  const rocksdb::Slice bound(end);
  // Whole files first, which takes no room and no rewriting.
  ARBITER_TRY(status_of(rocksdb::DeleteFilesInRange(&db, family, nullptr, &bound, false), kAction));
  ARBITER_TRY(status_of(db.DeleteRange({}, family, "", bound), kAction));
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  options.canceled = &stop;
  const rocksdb::Status compacted = db.CompactRange(options, family, nullptr, &bound);
  return stop ? Status() : status_of(compacted, kAction);
}

}  // namespace arbiter::storage
