#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// A file of any length that appears whole or not at all. Until `finish`, it is a draft beside its
/// place, which the destructor removes.
class OutputFile {
 public:
  /// A regular file that is there already stays until `finish` replaces it.
  static Result<std::unique_ptr<OutputFile>> start(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  Status write(std::string_view text);
  Status finish();

 private:
  OutputFile(std::filesystem::path path, std::filesystem::path draft, std::FILE* file)
      : path_(std::move(path)), draft_(std::move(draft)), file_(file) {}

  std::filesystem::path path_;
  std::filesystem::path draft_;
  std::FILE* file_;
};

}  // namespace arbiter::cli
