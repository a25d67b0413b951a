#pragma once

#include <filesystem>
#include <memory>

#include "daemon/rounds/worker.h"
#include "daemon/upkeep/disk_space.h"
#include "host/descriptor.h"
#include "storage/database.h"

/// How another process gets a database that stands still. It leaves a locked file,
/// `still-ID.request`, in the data folder. The arbiter answers with a copy, `still-ID.db`, and
/// removes that once the lock is gone. So only who may write to the folder can ask.
namespace arbiter::daemon {

/// The asking side.
class StillDatabase {
 public:
  /// Where no arbiter runs, this is the database itself, and none can start while it is held.
  static Result<std::unique_ptr<StillDatabase>> hold(const std::filesystem::path& data);
  StillDatabase(const StillDatabase&) = delete;
  ~StillDatabase();

  const std::filesystem::path& folder() const { return folder_; }
  bool is_copy() const { return !request_.empty(); }

 private:
  explicit StillDatabase(std::filesystem::path data) : data_(std::move(data)) {}
  Status ask();
  void withdraw();

  std::filesystem::path data_;
  std::filesystem::path folder_;
  std::filesystem::path request_;
  host::Descriptor lock_{-1};
};

/// The arbiter's side, on a thread of its own.
class StillCopier {
 public:
  /// Both must outlive this.
  StillCopier(std::filesystem::path data, storage::Database& database, const DiskSpace& disk);

 private:
  void look();
  void attend(const std::filesystem::path& request);

  const std::filesystem::path data_;
  storage::Database& database_;
  const DiskSpace& disk_;
  Worker thread_{1};
};

}  // namespace arbiter::daemon
