#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "storage/rocks_database.h"

namespace arbiter::storage {

/// The machine's file system, as RocksDB gets it. It must outlive the databases that it opens.
///
/// A write that finds the disk full waits here and is tried again. RocksDB would stop at it, with a
/// torn log and the round half written, and could only go on by flushing all that it holds.
class RocksEnv {
 public:
  /// Called on the thread that found no room. False gives up, and the write fails.
  using AwaitRoom = std::function<bool()>;

  explicit RocksEnv(AwaitRoom await_room = [] { return false; });
  ~RocksEnv();

  /// As `open_rocks_database`, and an error about damage names its file.
  Result<std::unique_ptr<Database>> open(const std::filesystem::path& folder, OpenFor use,
                                         MemoryBudget memory = {});

 private:
  class Files;
  std::shared_ptr<Files> files_;
  std::unique_ptr<rocksdb::Env> env_;
};

}  // namespace arbiter::storage
