#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/result.h"
#include "engine/state/view.h"

namespace rocksdb {
class Env;
class WriteBatch;
}  // namespace rocksdb

namespace arbiter::storage {

/// A read or write failed, or found damage. It is thrown, so that it cannot pass for an absent key.
class Failure : public std::runtime_error {
 public:
  explicit Failure(const Error& cause) : std::runtime_error(cause.message), code_(cause.code) {}
  Error error() const { return {code_, what()}; }

 private:
  ErrorCode code_;
};

/// RocksDB's column families. docs/formats.md has their keys and values.
enum class Table : uint8_t { kMeta, kRounds, kEntries, kRulesets, kState, kTree };

enum class Sync : bool { kLater, kNow };

/// RocksDB, set up for this use. Thread-safe. Every method may throw Failure.
class Database {
 public:
  /// Changes that land together or not at all, and never before earlier ones.
  class Writes {
   public:
    explicit Writes(const Database& database);
    ~Writes();

    void put(Table table, std::string_view key, std::string_view value);
    void apply(Table table, const state::Diff& diff);

   private:
    friend class Database;
    const Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
  };

  /// Creates what is missing. `env` is null for the machine's own file system.
  Database(const std::filesystem::path& folder, rocksdb::Env* env);
  ~Database();

  std::optional<std::string> get(Table table, std::string_view key) const;
  /// The first `limit` items with `from <= key < to`.
  std::vector<state::Item> scan(Table table, std::string_view from, std::string_view to,
                                size_t limit) const;
  std::optional<std::string> last_key(Table table) const;

  void write(Writes& writes, Sync sync);

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace arbiter::storage
