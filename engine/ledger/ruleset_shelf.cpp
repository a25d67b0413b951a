#include "engine/ledger/ruleset_shelf.h"

#include <algorithm>

namespace arbiter::ledger {
namespace {

constexpr size_t kShelvedRulesets = 8;

}  // namespace

RulesetShelf::RulesetShelf(int engine_version, const Rules& founding)
    : founding_(Label{TextId::of(founding->source()), engine_version}, founding) {}

RulesetShelf::Rules RulesetShelf::find(const Label& label) const {
  if (label == founding_.first) return founding_.second;
  const std::scoped_lock lock(mutex_);
  const auto found = std::find_if(recent_.begin(), recent_.end(),
                                  [&](const Item& item) { return item.first == label; });
  if (found == recent_.end()) return nullptr;
  std::rotate(recent_.begin(), found, found + 1);
  return recent_.front().second;
}

void RulesetShelf::add(const Label& label, Rules rules) const {
  Rules dropped;  // Freed after the lock, for which a round may be waiting.
  const std::scoped_lock lock(mutex_);
  recent_.emplace(recent_.begin(), label, std::move(rules));
  if (recent_.size() <= kShelvedRulesets) return;
  dropped = std::move(recent_.back().second);
  recent_.pop_back();
}

}  // namespace arbiter::ledger
