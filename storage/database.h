#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/result.h"
#include "engine/state/view.h"

namespace arbiter::storage {

/// A read or write failed, or found damage. It is thrown, so that it cannot pass for an absent key.
class Failure : public std::runtime_error {
 public:
  explicit Failure(const Error& cause) : std::runtime_error(cause.message), code_(cause.code) {}
  Error error() const { return {code_, what()}; }

 private:
  ErrorCode code_;
};

/// docs/formats.md has their keys and values.
enum class Table : uint8_t {
  kMeta,
  kRounds,
  kEntries,
  kBatches,
  kVotes,
  kChanges,
  kState,
  kTree,
  kFolds
};
inline constexpr size_t kTableCount = 9;

enum class Sync : bool { kLater, kNow };

struct Write {
  Table table;
  std::string key;
  std::optional<std::string> value;  ///< Nothing erases the key.
};

using Writes = std::vector<Write>;

inline void add_writes(Table table, state::Diff diff, Writes& writes) {
  for (auto& change : diff) writes.push_back({table, change.first, std::move(change.second)});
}

struct Row {
  std::string_view key;
  std::string_view value;  ///< An empty one erases the key.
};

/// With rising keys.
struct SortedRows {
  Table table;
  std::vector<Row> rows;
};

inline void add_writes(std::span<const SortedRows> tables, Writes& writes) {
  for (const auto& [table, rows] : tables) {
    for (const auto& [key, value] : rows) {
      writes.push_back({table, std::string(key),
                        value.empty() ? std::nullopt : std::optional<std::string>(value)});
    }
  }
}

/// Thread-safe. Every method may throw Failure.
class Tables {
 public:
  virtual ~Tables() = default;

  virtual std::optional<std::string> get(Table table, std::string_view key) const = 0;
  /// The first `limit` items with `from <= key < to`.
  virtual std::vector<state::Item> scan(Table table, std::string_view from, std::string_view to,
                                        size_t limit) const = 0;
  virtual std::optional<std::string> last_key(Table table) const = 0;
};

class Database : public Tables {
 public:
  /// They land together or not at all, and never before earlier ones.
  virtual void write(const Writes& writes, Sync sync) = 0;
  /// The same with `Sync::kLater`, for many rows. Each table may come once.
  virtual void write_sorted(std::span<const SortedRows> tables) {
    Writes writes;
    add_writes(tables, writes);
    write(writes, Sync::kLater);
  }
  /// The tables as they are now, whatever is written later. The database must outlive it.
  virtual std::unique_ptr<const Tables> freeze() const = 0;
};

}  // namespace arbiter::storage
