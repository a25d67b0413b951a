#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "engine/ivm/format/container.h"

namespace arbiter::ivm {

struct Translation;

/// A `.to`, checked and decoded for running. Immutable, so threads may share it.
class Program {
 public:
  static Result<std::shared_ptr<const Program>> load(std::string_view file);

  explicit Program(Container container);
  ~Program();

  const Container& container() const { return container_; }
  /// Null for upstream's programs.
  const Interface* interface() const {
    return container_.interface ? &*container_.interface : nullptr;
  }
  const Translation& translation() const { return *translation_; }
  /// About how much memory it holds.
  size_t size_bytes() const;

 private:
  Container container_;
  std::unique_ptr<const Translation> translation_;
};

/// The programs that ran last. It never changes an outcome, and threads may share it.
class ProgramCache {
 public:
  explicit ProgramCache(size_t capacity_bytes = 64 << 20) : capacity_bytes_(capacity_bytes) {}

  /// `header` is the file's first kHeaderBytes, which `code_hash` does not cover. Null on a miss.
  std::shared_ptr<const Program> find(const IrohaHash& code_hash, std::string_view header);
  /// Hashes the file, and decodes it unless it is here.
  Result<std::shared_ptr<const Program>> load(std::string_view file);

  size_t size_bytes() const;

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const Program> program;
  };

  mutable std::mutex mutex_;
  size_t capacity_bytes_;
  size_t size_bytes_ = 0;
  std::list<Entry> by_use_;  ///< The latest first.
  std::map<std::string, std::list<Entry>::iterator> by_key_;
};

}  // namespace arbiter::ivm
