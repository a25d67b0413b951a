#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace arbiter::state {

using Item = std::pair<std::string, std::string>;

/// New values by key, in key order. A key without a value is erased.
using Diff = std::map<std::string, std::optional<std::string>, std::less<>>;

/// A value is not what its key's owner writes. The engine throws this, as a view would.
class DamagedRecord : public std::runtime_error {
 public:
  explicit DamagedRecord(std::string_view key);
};

/// The state that a round reads: byte keys and byte values, neither ever empty. A view whose medium
/// fails throws; the engine lets that pass, so a failed read is never taken for an absent key.
class View {
 public:
  virtual ~View() = default;

  virtual std::optional<std::string> get(std::string_view key) const = 0;

  /// As `get`, but empty for an absent key, and with no copy where the view holds the value in
  /// memory. Otherwise it goes in `spare`. Valid until the view or `spare` changes.
  virtual std::string_view peek(std::string_view key, std::string& spare) const;

  /// The first `limit` items with `from <= key < to`, in byte order.
  virtual std::vector<Item> scan(std::string_view from, std::string_view to,
                                 size_t limit) const = 0;
};

/// A value of eight big-endian bytes.
std::optional<uint64_t> read_counter(const View& state, std::string_view key);

/// `scan` of `base` as if `changes` had been applied to it.
std::vector<Item> scan_through(const Diff& changes, const View& base, std::string_view from,
                               std::string_view to, size_t limit);

}  // namespace arbiter::state
