#pragma once

#include <filesystem>

#include "engine/consensus/signing_mark.h"
#include "engine/diagnostics/result.h"
#include "host/descriptor.h"

namespace arbiter::host {

/// The record of what an arbiter's key has signed: `KEY.signed`, beside the key and apart from the
/// data folder, so that it outlives a wipe or a restored backup.
class MarkFile {
 public:
  static std::filesystem::path path_for(const std::filesystem::path& key_path);

  /// For a key that has signed nothing. Fails with kConflict rather than replace one.
  static Status create(const std::filesystem::path& key_path);
  /// Locks it, so that one process at a time signs with the key. kNotFound when there is none.
  static Result<MarkFile> open(const std::filesystem::path& key_path);

  const consensus::SigningMark& mark() const { return mark_; }
  /// Returns once it is on disk. After a crash, the file holds this mark or the last.
  Status save(const consensus::SigningMark& mark);

 private:
  MarkFile(std::filesystem::path path, Descriptor file)
      : path_(std::move(path)), file_(std::move(file)) {}

  std::filesystem::path path_;
  Descriptor file_;
  uint64_t saves_ = 0;
  consensus::SigningMark mark_;
};

}  // namespace arbiter::host
