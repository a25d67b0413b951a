#pragma once

#include <filesystem>
#include <utility>

#include "engine/diagnostics/result.h"

namespace arbiter::bench {

/// A new folder, removed with all that it holds when this goes.
class ScratchFolder {
 public:
  /// Refuses a `parent` in memory, where a synced write would cost nothing.
  static Result<ScratchFolder> create_in(const std::filesystem::path& parent);

  ScratchFolder(ScratchFolder&& other) noexcept : path_(std::exchange(other.path_, {})) {}
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  explicit ScratchFolder(std::filesystem::path path) : path_(std::move(path)) {}

  std::filesystem::path path_;
};

}  // namespace arbiter::bench
