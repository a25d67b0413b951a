#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace arbiter::host {

/// Whether any process has this file open for writing. False where the system will not say, as for
/// another user's file.
bool is_being_written(const std::filesystem::path& path);

/// Notices edits of a file by its name, so also those that replace it or move a link.
class FileWatch {
 public:
  enum class Change : uint8_t {
    kNone,
    kUnfinished,  ///< It has stopped changing, but its writer has not closed it. Said once.
    kSettled,     ///< It is another than at the last kSettled, or gone, and has stayed so.
  };

  FileWatch(std::filesystem::path path, int64_t settle_ms)
      : path_(std::move(path)), settle_ms_(settle_ms) {}

  /// The file as it is at the first call counts as a change.
  Change poll(int64_t now_ms);
  /// After reading a settled file: whether it was left alone meanwhile.
  bool is_unchanged() const;
  /// As of the last `poll`.
  bool is_settled() const { return reported_ == Change::kSettled; }

 private:
  std::filesystem::path path_;
  int64_t settle_ms_;
  std::string stamp_;
  int64_t stamped_ms_ = 0;
  Change reported_ = Change::kNone;
};

}  // namespace arbiter::host
