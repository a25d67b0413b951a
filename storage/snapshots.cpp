#include "storage/snapshots.h"

#include "storage/meta.h"

namespace arbiter::storage {
namespace {

constexpr size_t kPartBytes = size_t{512} << 10;
constexpr size_t kItemsPerScan = 32;
/// Neighbouring keys lie all over the tree, so it pays to add many at once.
constexpr size_t kSavedAtOnceBytes = size_t{8} << 20;
constexpr size_t kTreeCacheBytes = size_t{64} << 20;

}  // namespace

std::optional<std::string> SnapshotSource::next_part() {
  if (!next_key_) {
    next_key_.emplace();
    const uint64_t round_id = read_saved_round_id(*frozen_);
    const auto progress = history_.progress();
    const auto handovers = handovers_before(*progress->handovers, round_id + 1);
    return ledger::encode_snapshot_head({history_.rounds().signed_header(round_id),
                                         {handovers.begin(), handovers.end()},
                                         history_.rounds().round(round_id)->head().frontier});
  }
  std::vector<state::Item> items;
  for (size_t bytes = 0; bytes < kPartBytes;) {
    std::vector<state::Item> more = frozen_->scan(Table::kState, *next_key_, "\xff", kItemsPerScan);
    if (more.empty()) break;
    next_key_ = more.back().first + '\0';
    for (state::Item& item : more) {
      bytes += item.first.size() + item.second.size();
      items.push_back(std::move(item));
    }
  }
  return items.empty() ? std::nullopt : std::optional(ledger::encode_snapshot_items(items));
}

Status SnapshotInstaller::add_part(std::string_view part) {
  if (!head_) {
    ARBITER_ASSIGN(head_, ledger::open_snapshot_head(part, network_));
    return {};
  }
  ARBITER_ASSIGN(std::vector<state::Item> items, ledger::decode_snapshot_items(part));
  for (auto& [key, value] : items) {
    if (key <= last_key_ || value.empty()) return invalid("its items are empty or out of order");
    last_key_ = key;
    item_bytes_ += key.size() + value.size();
    items_.emplace_hint(items_.end(), std::move(key), std::move(value));
  }
  if (item_bytes_ >= kSavedAtOnceBytes) save_items();
  return {};
}

void SnapshotInstaller::save_items() {
  tree_.apply(items_);
  Writes writes;
  add_writes(Table::kState, std::exchange(items_, {}), writes);
  add_writes(Table::kTree, tree_.take_changed_pages(), writes);
  database_.write(writes, Sync::kLater);
  tree_.trim(kTreeCacheBytes);
  item_bytes_ = 0;
}

Result<ledger::Header> SnapshotInstaller::finish() {
  if (!head_) return invalid("it is empty");
  save_items();
  const ledger::Header& header = head_->round.header;
  if (tree_.root() != header.state_root) {
    return invalid("its state is not the one that round {} certifies", header.round_id);
  }
  ARBITER_ASSIGN(const ledger::Round round, ledger::Round::restore(header, head_->frontier, {}));
  Writes writes;
  write_identity(network_, header.round_id, writes);
  write_saved_round_id(header.round_id, writes);
  for (const ledger::Handover& handover : head_->handovers) write_handover(handover, writes);
  RoundLog::write_round(round, writes);
  RoundLog::write_votes(head_->round, writes);
  database_.write(writes, Sync::kNow);
  return header;
}

}  // namespace arbiter::storage
