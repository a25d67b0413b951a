#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "engine/kappa/ruleset.h"
#include "engine/ledger/stored_text.h"

namespace arbiter::ledger {

/// Compiled rules: those of the genesis, and the others that were used last. What is on it changes
/// no result. Threads may share it.
class RulesetShelf {
 public:
  using Rules = std::shared_ptr<const kappa::Ruleset>;

  struct Label {
    TextId source;
    int engine_version = 1;

    bool operator==(const Label&) const = default;
  };

  RulesetShelf(int engine_version, const Rules& founding);

  /// Null if they are not there.
  Rules find(const Label& label) const;
  void add(const Label& label, Rules rules) const;

 private:
  using Item = std::pair<Label, Rules>;

  const Item founding_;
  mutable std::mutex mutex_;
  mutable std::vector<Item> recent_;  ///< The last used comes first.
};

}  // namespace arbiter::ledger
