#include "storage/rocks_env.h"

#include <array>
#include <atomic>
#include <cstdio>
#include <ctime>
#include <mutex>
#include <set>

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include "storage/rocks_files.h"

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

/// RocksDB's diary, which loses the lines that find no room. Its own logger aborts at the next one.
class LossyLogger final : public rocksdb::Logger {
 public:
  explicit LossyLogger(const std::string& name) : file_(std::fopen(name.c_str(), "we")) {}
  LossyLogger(const LossyLogger&) = delete;
  ~LossyLogger() override {
    if (file_ != nullptr) std::fclose(file_);
  }

  using Logger::Logv;
  void Logv(const char* format, va_list arguments) override {
    if (file_ == nullptr) return;
    std::array<char, 4096> line{};
    std::tm now{};
    const std::time_t seconds = std::time(nullptr);
    const size_t start =
        std::strftime(line.data(), line.size(), "%FT%TZ ", gmtime_r(&seconds, &now));
    std::vsnprintf(line.data() + start, line.size() - start, format, arguments);
    size_bytes_ += std::max(std::fprintf(file_, "%s\n", line.data()), 0);
  }
  void Flush() override {
    if (file_ != nullptr) std::fflush(file_);
  }
  size_t GetLogFileSize() const override { return size_bytes_; }

 private:
  std::FILE* file_;
  std::atomic<size_t> size_bytes_ = 0;
};

/// What an opening has read, for RocksDB names no log, and blames the manifest for a table.
struct FilesRead {
  std::string last_streamed;  ///< A log, or the manifest.
  std::set<std::string> tables;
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
    return until_there_is_room(await_room_,
                               [&] { return target()->LinkFile(from, to, options, debug); });
  }

  IOStatus NewSequentialFile(const std::string& name, const FileOptions& options,
                             std::unique_ptr<rocksdb::FSSequentialFile>* file,
                             IODebugContext* debug) override {
    if (const std::lock_guard lock(mutex_); read_) read_->last_streamed = name;
    return target()->NewSequentialFile(name, options, file, debug);
  }

  IOStatus NewRandomAccessFile(const std::string& name, const FileOptions& options,
                               std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                               IODebugContext* debug) override {
    if (const std::lock_guard lock(mutex_); read_ && name.ends_with(".sst"))
      read_->tables.insert(name);
    return target()->NewRandomAccessFile(name, options, file, debug);
  }

  IOStatus NewLogger(const std::string& name, const IOOptions&,
                     std::shared_ptr<rocksdb::Logger>* logger, IODebugContext*) override {
    *logger = std::make_shared<LossyLogger>(name);
    return IOStatus::OK();
  }

  /// Reads are noted in `read`, unless it is null.
  void note_in(FilesRead* read) {
    const std::lock_guard lock(mutex_);
    read_ = read;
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
  FilesRead* read_ = nullptr;
};

RocksEnv::RocksEnv(AwaitRoom await_room)
    : files_(std::make_shared<Files>(std::move(await_room))),
      env_(rocksdb::NewCompositeEnv(files_)) {}

RocksEnv::~RocksEnv() = default;

Result<std::unique_ptr<Database>> RocksEnv::open(const std::filesystem::path& folder, OpenFor use,
                                                 MemoryBudget memory) {
  FilesRead read;
  files_->note_in(&read);
  Result<std::unique_ptr<Database>> database = open_rocks_database(folder, env_.get(), use, memory);
  files_->note_in(nullptr);
  if (database || database.error().code != ErrorCode::kCorrupt) return database;
  const std::string& message = database.error().message;
  if (message.find(folder.native()) == std::string::npos && !read.last_streamed.empty())
    return error(ErrorCode::kCorrupt, "{}, after reading from {}", message, read.last_streamed);
  ARBITER_TRY(check_table_files({read.tables.begin(), read.tables.end()}));
  return database;
}

}  // namespace arbiter::storage
