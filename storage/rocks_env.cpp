#include "storage/rocks_env.h"

#include <mutex>

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

namespace arbiter::storage {
namespace {

using rocksdb::FileOptions;
using rocksdb::FSWritableFile;
using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

template <typename Attempt>
IOStatus until_there_is_room(const RocksEnv::AwaitRoom& await_room, const Attempt& attempt) {
  IOStatus status = attempt();
  while (status.IsNoSpace() && await_room()) status = attempt();
  return status;
}

/// A sync is never tried again: after a failed one, the kernel may have dropped the data.
class PatientFile final : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  PatientFile(std::unique_ptr<FSWritableFile> file, const RocksEnv::AwaitRoom& await_room)
      : FSWritableFileOwnerWrapper(std::move(file)), await_room_(await_room) {}

  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  IODebugContext* debug) override {
    // By position, so that a second try covers what the first one left.
    const uint64_t end = GetFileSize(options, debug);
    return until_there_is_room(await_room_,
                               [&] { return PositionedAppend(data, end, options, debug); });
  }

  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  const rocksdb::DataVerificationInfo&, IODebugContext* debug) override {
    return Append(data, options, debug);
  }

 private:
  const RocksEnv::AwaitRoom& await_room_;
};

}  // namespace

class RocksEnv::Files final : public rocksdb::FileSystemWrapper {
 public:
  explicit Files(AwaitRoom await_room)
      : FileSystemWrapper(FileSystem::Default()), await_room_(std::move(await_room)) {}

  const char* Name() const override { return "arbiterd"; }

  IOStatus NewWritableFile(const std::string& name, const FileOptions& options,
                           std::unique_ptr<FSWritableFile>* file, IODebugContext* debug) override {
    return patiently(*file, [&] { return target()->NewWritableFile(name, options, file, debug); });
  }

  IOStatus ReuseWritableFile(const std::string& name, const std::string& old_name,
                             const FileOptions& options, std::unique_ptr<FSWritableFile>* file,
                             IODebugContext* debug) override {
    return patiently(
        *file, [&] { return target()->ReuseWritableFile(name, old_name, options, file, debug); });
  }

  IOStatus RenameFile(const std::string& from, const std::string& to, const IOOptions& options,
                      IODebugContext* debug) override {
    return until_there_is_room(await_room_,
                               [&] { return target()->RenameFile(from, to, options, debug); });
  }

  IOStatus LinkFile(const std::string& from, const std::string& to, const IOOptions& options,
                    IODebugContext* debug) override {
    return until_there_is_room(await_room_, [&] { return target()->LinkFile(from, to, options, debug); });
  }

  IOStatus NewSequentialFile(const std::string& name, const FileOptions& options,
                             std::unique_ptr<rocksdb::FSSequentialFile>* file,
                             IODebugContext* debug) override {
    exchange_last_read(name);
    return target()->NewSequentialFile(name, options, file, debug);
  }

  std::string exchange_last_read(std::string name) {
    const std::lock_guard lock(mutex_);
    return std::exchange(last_read_, std::move(name));
  }

 private:
  template <typename Open>
  IOStatus patiently(std::unique_ptr<FSWritableFile>& file, const Open& open) {
    IOStatus status = until_there_is_room(await_room_, open);
    if (status.ok()) file = std::make_unique<PatientFile>(std::move(file), await_room_);
    return status;
  }

  const AwaitRoom await_room_;
  std::mutex mutex_;
  std::string last_read_;  ///< Of the files that are read through: the logs and the manifest.
};

RocksEnv::RocksEnv(AwaitRoom await_room)
    : files_(std::make_shared<Files>(std::move(await_room))),
      env_(rocksdb::NewCompositeEnv(files_)) {}

RocksEnv::~RocksEnv() = default;

Result<std::unique_ptr<Database>> RocksEnv::open(const std::filesystem::path& folder, OpenFor use, MemoryBudget memory) {
  Result<std::unique_ptr<Database>> database = open_rocks_database(folder, env_.get(), use, memory);
  const std::string last_read = files_->exchange_last_read("");
  if (database || database.error().code != ErrorCode::kCorrupt) return database;
  // RocksDB names a table file, but not a log with a bad record.
  if (last_read.empty() || database.error().message.find(folder.native()) != std::string::npos)
    return database;
  return error(ErrorCode::kCorrupt, "{}, after reading from {}", database.error().message,
               last_read);
}

}  // namespace arbiter::storage
