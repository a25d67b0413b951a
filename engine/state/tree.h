#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "engine/crypto/sha256.h"
#include "engine/state/view.h"

namespace arbiter::state {

/// Where a tree finds the pages that it gave out earlier. Throws when its medium fails.
class PageSource {
 public:
  virtual ~PageSource() = default;
  virtual std::optional<std::string> load_page(std::string_view page_id) const = 0;
};

/// A page is missing, damaged or out of date, or the values are not the ones that the tree is over.
class CorruptTree : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Runs two tasks, side by side if it can. It returns or throws only once both have ended.
using RunBoth = std::function<void(const std::function<void()>&, const std::function<void()>&)>;

/// The sparse Merkle tree over the state, hashed as ICS-23's SmtSpec says. It is kept in pages of
/// several levels, which are loaded on demand and cached. Each is checked against the hash above
/// it, and a bad one throws CorruptTree. Not thread-safe.
class Tree {
 public:
  /// `pages` must outlive the tree. An empty source is the empty tree, whose root is all zeros.
  explicit Tree(const PageSource& pages);
  ~Tree();

  /// Hashes each changed node once, however many of the keys lie below it. If it throws, the
  /// tree is half changed and every later use throws too: make a new one. With `run_both`, two
  /// threads may load pages at once.
  void apply(const Diff& diff, const RunBoth& run_both = {});
  crypto::Hash root() const;

  /// An encoded ICS-23 CommitmentProof of the key's presence or absence. `values` must hold the
  /// state that the tree is over, which must not be empty.
  std::string prove(std::string_view key, const View& values);

  /// The pages changed since the last call, by page id. They must be in the source before the
  /// next `trim`.
  Diff take_changed_pages();

  size_t cached_bytes() const;
  /// Roughly the size of the pages that `take_changed_pages` would give.
  size_t changed_bytes() const;
  /// Drops unchanged pages, buckets first, until about `budget_bytes` remain.
  void trim(size_t budget_bytes);

 private:
  class Pages;
  std::unique_ptr<Pages> pages_;
};

}  // namespace arbiter::state
