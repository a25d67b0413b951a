#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace arbiter::storage {

/// Values by key, in a bounded amount of memory. An empty value stands for an absent key. Each has
/// a generation, and is not dropped before that has been released. Thread-safe.
class ValueCache {
 public:
  explicit ValueCache(size_t budget_bytes);
  ~ValueCache();

  std::optional<std::string> find(std::string_view key) const;
  /// Generation 0 is released from the start.
  void put(std::string_view key, std::string_view value, uint32_t generation);
  /// And all before it.
  void release(uint32_t generation);

 private:
  struct Shards;
  std::unique_ptr<Shards> shards_;
};

}  // namespace arbiter::storage
