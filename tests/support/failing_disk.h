#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <random>

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

namespace arbiter::testing {

/// The real file system under RocksDB, with a plug to pull. It knows how much of each file has
/// been synced, and after a power cut keeps only that and a random part of the rest.
class FailingDisk {
 public:
  rocksdb::Env* env() const { return env_.get(); }

  /// After this many more changes to files, every one fails.
  void fail_after(int64_t operations) {
    const std::lock_guard lock(files_->mutex);
    files_->operations_left = operations;
  }

  /// With the database closed. Says how many bytes were lost.
  uint64_t lose_unsynced(std::mt19937& random) {
    uint64_t lost = 0;
    for (const auto& [path, synced] : std::exchange(files_->synced_bytes, {})) {
      if (!std::filesystem::exists(path)) continue;
      const uint64_t size = std::filesystem::file_size(path);
      const uint64_t kept = synced + (random() % 2 == 0 ? 0 : random() % (size - synced + 1));
      std::filesystem::resize_file(path, kept);
      lost += size - kept;
    }
    fail_after(INT64_MAX);
    return lost;
  }

 private:
  using IOStatus = rocksdb::IOStatus;
  using Options = const rocksdb::IOOptions&;
  using Debug = rocksdb::IODebugContext*;

  struct Files final : rocksdb::FileSystemWrapper {
    Files() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}
    const char* Name() const override { return "FailingDisk"; }

    template <typename Operation>
    IOStatus attempt(const Operation& operation) {
      const std::lock_guard lock(mutex);
      return operations_left-- > 0 ? operation() : IOStatus::IOError("the power is off");
    }

    IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                             std::unique_ptr<rocksdb::FSWritableFile>* file, Debug debug) override {
      return attempt([&] {
        IOStatus opened = target()->NewWritableFile(path, options, file, debug);
        synced_bytes[path] = 0;
        if (opened.ok()) *file = std::make_unique<File>(std::move(*file), *this, path);
        return opened;
      });
    }

    IOStatus RenameFile(const std::string& from, const std::string& to, Options options,
                        Debug debug) override {
      return attempt([&] {
        synced_bytes.erase(to);
        if (synced_bytes.contains(from)) synced_bytes[to] = synced_bytes[from];
        return target()->RenameFile(from, to, options, debug);
      });
    }

    IOStatus DeleteFile(const std::string& path, Options options, Debug debug) override {
      return attempt([&] { return target()->DeleteFile(path, options, debug); });
    }

    std::mutex mutex;
    int64_t operations_left = INT64_MAX;
    std::map<std::string, uint64_t> synced_bytes;
  };

  struct File final : rocksdb::FSWritableFileOwnerWrapper {
    File(std::unique_ptr<FSWritableFile> file, Files& owner, std::string name)
        : FSWritableFileOwnerWrapper(std::move(file)), files(owner), path(std::move(name)) {}

    IOStatus Append(const rocksdb::Slice& data, Options options, Debug debug) override {
      return files.attempt([&] { return target()->Append(data, options, debug); });
    }
    IOStatus Append(const rocksdb::Slice& data, Options options,
                    const rocksdb::DataVerificationInfo&, Debug debug) override {
      return Append(data, options, debug);
    }
    IOStatus Sync(Options options, Debug debug) override {
      return files.attempt([&] {
        files.synced_bytes[path] = target()->GetFileSize(options, debug);
        return IOStatus::OK();
      });
    }
    IOStatus Fsync(Options options, Debug debug) override { return Sync(options, debug); }

    Files& files;
    std::string path;
  };

  std::shared_ptr<Files> files_ = std::make_shared<Files>();
  std::unique_ptr<rocksdb::Env> env_ = rocksdb::NewCompositeEnv(files_);
};

}  // namespace arbiter::testing
