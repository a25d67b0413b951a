#include "storage/value_cache.h"

#include <array>
#include <atomic>
#include <mutex>

#include <absl/hash/hash.h>
#include <boost/unordered/unordered_flat_set.hpp>

namespace arbiter::storage {
namespace {

/// Growing or thinning a table walks all of it, so each is kept small.
constexpr size_t kShardCount = 64;
/// Thinning drops one in this many values, by their hashes.
constexpr uint32_t kThinningTurns = 8;

struct HashedKey {
  /// The hash is seeded in each process, so that callers cannot choose keys that collide.
  explicit HashedKey(std::string_view bytes) : key(bytes) {
    const uint64_t whole = absl::HashOf(absl::string_view(bytes.data(), bytes.size()));
    hash = static_cast<uint32_t>(whole >> 32);
    shard = whole % kShardCount;
  }

  std::string_view key;
  uint32_t hash;
  size_t shard;
};

/// A set's items are const, and all but the key may change.
struct CachedValue {
  mutable std::unique_ptr<char[]> bytes;  ///< The key, and then the value.
  uint32_t hash = 0;
  uint32_t key_size = 0;
  mutable uint32_t value_size = 0;
  mutable uint32_t generation = 0;

  std::string_view key() const { return {bytes.get(), key_size}; }
  std::string_view value() const { return {bytes.get() + key_size, value_size}; }
  /// With the allocator's rounding, and a table that is half empty.
  size_t held_bytes() const { return key_size + value_size + 8 + 2 * sizeof(CachedValue); }

  void fill(std::string_view key, std::string_view value) const {
    if (!bytes || value.size() != value_size) {
      bytes.reset(new char[key.size() + value.size()]);
      key.copy(bytes.get(), key.size());
    }
    value_size = static_cast<uint32_t>(value.copy(bytes.get() + key_size, value.size()));
  }
};

struct ByKey {
  using is_transparent = void;

  size_t operator()(const CachedValue& item) const { return item.hash; }
  size_t operator()(const HashedKey& wanted) const { return wanted.hash; }
  bool operator()(const CachedValue& a, const CachedValue& b) const { return a.key() == b.key(); }
  bool operator()(const HashedKey& wanted, const CachedValue& item) const {
    return wanted.hash == item.hash && wanted.key == item.key();
  }
};

struct CacheShard {
  /// Which values go is a matter of chance: one that is in use is soon read again.
  void thin(size_t budget_bytes, uint32_t released) {
    for (uint32_t turns = 0; turns < kThinningTurns && bytes > budget_bytes; ++turns) {
      turn = (turn + 1) % kThinningTurns;
      boost::unordered::erase_if(items, [&](const CachedValue& item) {
        const bool goes = item.hash % kThinningTurns == turn && item.generation <= released;
        if (goes) bytes -= item.held_bytes();
        return goes;
      });
    }
    thinned_bytes = bytes;
  }

  std::mutex mutex;
  boost::unordered_flat_set<CachedValue, ByKey, ByKey> items;
  size_t bytes = 0;
  size_t thinned_bytes = 0;
  uint32_t turn = 0;
};

}  // namespace

struct ValueCache::Shards {
  size_t bytes_each = 0;
  std::atomic<uint32_t> released = 0;
  std::array<CacheShard, kShardCount> all;
};

ValueCache::ValueCache(size_t budget_bytes) : shards_(std::make_unique<Shards>()) {
  shards_->bytes_each = budget_bytes / kShardCount;
}

ValueCache::~ValueCache() = default;

std::optional<std::string> ValueCache::find(std::string_view key) const {
  const HashedKey wanted(key);
  CacheShard& shard = shards_->all[wanted.shard];
  const std::lock_guard lock(shard.mutex);
  const auto found = shard.items.find(wanted);
  if (found == shard.items.end()) return std::nullopt;
  return std::optional<std::string>(std::in_place, found->value());
}

void ValueCache::put(std::string_view key, std::string_view value, uint32_t generation) {
  const HashedKey wanted(key);
  CacheShard& shard = shards_->all[wanted.shard];
  const std::lock_guard lock(shard.mutex);
  if (const auto found = shard.items.find(wanted); found != shard.items.end()) {
    shard.bytes += value.size() - found->value_size;
    found->fill(key, value);
    found->generation = std::max(found->generation, generation);
  } else {
    CachedValue item{nullptr, wanted.hash, static_cast<uint32_t>(key.size()), 0, generation};
    item.fill(key, value);
    shard.bytes += item.held_bytes();
    shard.items.insert(std::move(item));
  }
  // A shard that is full of unreleased values must not be walked at every put.
  if (shard.bytes > std::max(shards_->bytes_each, shard.thinned_bytes + shard.thinned_bytes / 16))
    shard.thin(shards_->bytes_each, shards_->released);
}

void ValueCache::release(uint32_t generation) {
  shards_->released = generation;
}

}  // namespace arbiter::storage
