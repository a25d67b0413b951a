#pragma once

#include "storage/database.h"

namespace arbiter::storage {

/// Changes to the state in the order of their making. Adding one is a copy, and the sorting is
/// left to whoever saves them.
class ChangeJournal {
 public:
  /// An empty value erases the key.
  void add(std::string_view key, std::string_view value);
  /// What it holds, and what `rows` will take.
  size_t held_bytes() const { return bytes_.size() + count_ * sizeof(Row); }
  /// The last change of each key, in key order. They point into the journal.
  std::vector<Row> rows() const;

 private:
  std::string bytes_;
  size_t count_ = 0;
};

}  // namespace arbiter::storage
