#pragma once

#include <filesystem>
#include <memory>

#include "engine/diagnostics/result.h"

namespace arbiter::host {

/// A new folder that appears whole or not at all. Until `finish` it is a draft beside its place.
class OutputFolder {
 public:
  /// Fails if `path` exists.
  static Result<std::unique_ptr<OutputFolder>> start(const std::filesystem::path& path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Removes the draft, and any parent folders that were made for it.
  ~OutputFolder();

  /// Where to write.
  const std::filesystem::path& draft() const { return draft_; }
  /// Syncs all that it holds, and puts it in its place.
  Status finish();

 private:
  OutputFolder() = default;

  std::filesystem::path path_;
  std::filesystem::path draft_;
  std::filesystem::path standing_;  ///< The nearest parent that was there already.
};

/// With all that it holds. `to` may exist if it is empty. Nothing is synced.
Status copy_folder(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace arbiter::host
