#include "storage/change_journal.h"

#include <algorithm>

#include "engine/state/varint.h"

namespace arbiter::storage {

void ChangeJournal::add(std::string_view key, std::string_view value) {
  state::append_sized(bytes_, key);
  state::append_sized(bytes_, value);
  ++count_;
}

std::vector<Row> ChangeJournal::rows() const {
  std::vector<Row> rows;
  rows.reserve(count_);
  for (std::string_view rest = bytes_; !rest.empty();)
    rows.push_back({*state::take_sized(rest), *state::take_sized(rest)});
  // Of equal keys the latest comes first, and is the one that stays.
  std::sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    const int order = a.key.compare(b.key);
    return order != 0 ? order < 0 : a.key.data() > b.key.data();
  });
  const auto has_same_key = [](const Row& a, const Row& b) { return a.key == b.key; };
  rows.erase(std::unique(rows.begin(), rows.end(), has_same_key), rows.end());
  return rows;
}

}  // namespace arbiter::storage
