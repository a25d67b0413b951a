#include "engine/contracts/key_set.h"

#include <algorithm>

#include "engine/state/record.h"

namespace arbiter::contracts {
namespace {

constexpr uint64_t kRootPage = 0;

struct SetHead {
  uint64_t size = 0;
  uint64_t last_page = kRootPage;
};

/// A leaf has no children. Otherwise `keys[i]` is the least key that child i + 1 may hold.
struct SetPage {
  std::vector<std::string> keys;
  std::vector<uint64_t> children;

  size_t child_for(std::string_view key) const {
    return std::upper_bound(keys.begin(), keys.end(), key) - keys.begin();
  }
};

SetHead read_head(const state::View& state, const std::string& prefix) {
  const auto decode = [](codec::CborReader& in) {
    in.array_of(2);
    return SetHead{in.unsigned_integer(), in.unsigned_integer()};
  };
  return state::read_record(state, prefix, decode).value_or(SetHead());
}

void write_head(const SetHead& head, const std::string& prefix, Store& store) {
  if (head.size == 0) return store.erase(prefix);
  std::string bytes;
  codec::CborWriter(bytes).array(2).unsigned_integer(head.size).unsigned_integer(head.last_page);
  store.put(prefix, std::move(bytes));
}

SetPage read_page(const state::View& state, const std::string& prefix, uint64_t id) {
  const std::string key = prefix + codec::to_big_endian(id);
  std::optional<SetPage> page = state::read_record(state, key, [](codec::CborReader& in) {
    SetPage read;
    in.array_of(2);
    read.keys.resize(in.array());
    for (std::string& one : read.keys) one = in.bytes();
    read.children.resize(in.array());
    for (uint64_t& child : read.children) child = in.unsigned_integer();
    if (!read.children.empty() && read.children.size() != read.keys.size() + 1) in.fail("uneven");
    return read;
  });
  if (!page && id != kRootPage) throw state::DamagedRecord(key);
  return std::move(page).value_or(SetPage());
}

bool walk_page(const state::View& state, const std::string& prefix, uint64_t id,
               const std::function<bool(std::string&)>& visit,
               std::optional<std::string_view> after) {
  SetPage page = read_page(state, prefix, id);
  const size_t skipped = after ? page.child_for(*after) : 0;
  if (page.children.empty())
    return std::all_of(page.keys.begin() + skipped, page.keys.end(), std::cref(visit));
  return std::all_of(page.children.begin() + skipped, page.children.end(),
                     [&](uint64_t child) { return walk_page(state, prefix, child, visit, after); });
}

/// The pages from the root down to where a key belongs. Pages split, but never merge: one goes when
/// it is empty.
class SetPath {
 public:
  SetPath(const std::string& prefix, std::string_view key, Store& store)
      : prefix_(prefix), key_(key), store_(store) {
    for (uint64_t id = kRootPage;;) {
      const SetPage& page = steps_.emplace_back(id, read_page(store, prefix, id)).second;
      if (page.children.empty()) break;
      id = page.children[page.child_for(key)];
    }
  }

  bool holds_key() const {
    const std::vector<std::string>& keys = steps_.back().second.keys;
    return std::binary_search(keys.begin(), keys.end(), key_);
  }

  void insert(SetHead& head) {
    SetPage& leaf = steps_.back().second;
    leaf.keys.emplace(leaf.keys.begin() + leaf.child_for(key_), key_);
    while (steps_.back().second.keys.size() > KeySet::kMaxKeysPerPage) split_last(head);
    write(steps_.back().first, steps_.back().second);
  }

  void erase() {
    SetPage* page = &steps_.back().second;
    page->keys.erase(page->keys.begin() + page->child_for(key_) - 1);
    while (page->keys.empty() && page->children.empty()) {
      store_.erase(prefix_ + codec::to_big_endian(steps_.back().first));
      steps_.pop_back();
      if (steps_.empty()) return;
      page = &steps_.back().second;
      const size_t child = page->child_for(key_);
      page->children.erase(page->children.begin() + child);
      if (!page->keys.empty()) page->keys.erase(page->keys.begin() + (child > 0 ? child - 1 : 0));
    }
    write(steps_.back().first, *page);
  }

 private:
  void split_last(SetHead& head) {
    auto [id, left] = std::move(steps_.back());
    steps_.pop_back();
    if (steps_.empty()) {
      id = ++head.last_page;
      steps_.emplace_back(kRootPage, SetPage{{}, {id}});
    }
    const size_t half = left.keys.size() / 2;
    std::string bound = left.keys[half];
    SetPage right;
    right.keys.assign(left.keys.begin() + half + (left.children.empty() ? 0 : 1), left.keys.end());
    left.keys.resize(half);
    if (!left.children.empty()) {
      right.children.assign(left.children.begin() + half + 1, left.children.end());
      left.children.resize(half + 1);
    }
    write(id, left);
    write(++head.last_page, right);

    SetPage& parent = steps_.back().second;
    const size_t child = parent.child_for(key_);
    parent.keys.insert(parent.keys.begin() + child, std::move(bound));
    parent.children.insert(parent.children.begin() + child + 1, head.last_page);
  }

  void write(uint64_t id, const SetPage& page) {
    std::string bytes;
    codec::CborWriter out(bytes);
    out.array(2).array(page.keys.size());
    for (const std::string& key : page.keys) out.bytes(key);
    out.array(page.children.size());
    for (const uint64_t child : page.children) out.unsigned_integer(child);
    store_.put(prefix_ + codec::to_big_endian(id), std::move(bytes));
  }

  const std::string& prefix_;
  std::string_view key_;
  Store& store_;
  std::vector<std::pair<uint64_t, SetPage>> steps_;
};

}  // namespace

bool KeySet::insert(std::string_view key, Store& store) const {
  SetPath path(prefix_, key, store);
  if (path.holds_key()) return false;
  SetHead head = read_head(store, prefix_);
  path.insert(head);
  ++head.size;
  write_head(head, prefix_, store);
  return true;
}

bool KeySet::erase(std::string_view key, Store& store) const {
  SetPath path(prefix_, key, store);
  if (!path.holds_key()) return false;
  SetHead head = read_head(store, prefix_);
  path.erase();
  --head.size;
  write_head(head, prefix_, store);
  return true;
}

uint64_t KeySet::size(const state::View& state) const {
  return read_head(state, prefix_).size;
}

std::optional<std::string> KeySet::first(const state::View& state) const {
  std::optional<std::string> least;
  walk(state, [&](std::string& key) {
    least = std::move(key);
    return false;
  });
  return least;
}

void KeySet::walk(const state::View& state, const std::function<bool(std::string&)>& visit,
                  std::optional<std::string_view> after) const {
  walk_page(state, prefix_, kRootPage, visit, after);
}

}  // namespace arbiter::contracts
