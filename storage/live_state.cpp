#include "storage/live_state.h"

#include <algorithm>
#include <array>

#include "engine/diagnostics/invariant.h"
#include "engine/state/key_spaces.h"

namespace arbiter::storage {
namespace {

/// They take most of the writes, and no round scans them, so their changes are not kept in order.
constexpr std::array kUnorderedSpaces = {state::kKappaSpace, state::kRequestIdSpace};
constexpr size_t kMapNodeBytes = 128;

bool is_ordered(std::string_view key) {
  return std::count(kUnorderedSpaces.begin(), kUnorderedSpaces.end(), key.front()) == 0;
}

bool is_ordered(std::string_view from, std::string_view to) {
  return std::none_of(kUnorderedSpaces.begin(), kUnorderedSpaces.end(), [&](const char& space) {
    const std::string_view first(&space, 1);
    return from.substr(0, 1) <= first && first < to;
  });
}

}  // namespace

std::optional<std::string> LiveState::get(std::string_view key) const {
  std::optional<std::string> value = cache_.find(key);
  if (value) {
    if (value->empty()) value.reset();
    return value;
  }
  value = saved_.get(key);
  cache_.put(key, value ? *value : std::string_view(), 0);
  return value;
}

std::vector<state::Item> LiveState::scan(std::string_view from, std::string_view to,
                                         size_t limit) const {
  if (is_ordered(from, to)) return ordered_open_.scan(from, to, limit);
  state::Diff changes;
  for (const ChangeJournal* journal : {&saving_, &open_}) {
    for (const auto& [key, value] : journal->rows()) {
      if (key < from || key >= to) continue;
      changes[std::string(key)] = value.empty() ? std::nullopt : std::optional<std::string>(value);
    }
  }
  return scan_through(changes, saved_, from, to, limit);
}

void LiveState::apply(state::Diff diff) {
  for (const auto& [key, change] : diff) {
    const std::string_view value = change ? *change : std::string_view();
    cache_.put(key, value, generation_);
    open_.add(key, value);
    if (is_ordered(key)) ordered_bytes_ += kMapNodeBytes + key.size() + value.size();
  }
  for (const char space : kUnorderedSpaces) {
    diff.erase(diff.lower_bound(std::string(1, space)),
               diff.lower_bound(std::string(1, static_cast<char>(space + 1))));
  }
  ordered_open_.apply(std::move(diff));
}

const ChangeJournal& LiveState::begin_saving() {
  ARBITER_INVARIANT(saving_.held_bytes() == 0);
  std::swap(saving_, open_);
  ordered_saving_.apply(ordered_open_.take_changes());
  ordered_bytes_ = 0;
  ++generation_;
  return saving_;
}

void LiveState::end_saving() {
  // Assigning an empty one would keep its memory.
  const ChangeJournal saved = std::exchange(saving_, {});
  ordered_saving_.take_changes();
  cache_.release(generation_ - 1);
}

}  // namespace arbiter::storage
