#include "daemon/folds/checkpoint_store.h"

#include <algorithm>

#include "engine/state/record.h"

namespace arbiter::daemon {
namespace {

using codec::CborReader;
using codec::CborWriter;
using codec::to_big_endian;
using storage::Table;

/// Work that is under way goes on from these, wherever they lie.
constexpr size_t kLatestKept = 3;

std::string key_of(uint64_t fold, uint64_t entries) {
  return to_big_endian(fold) + to_big_endian(entries);
}

std::string encode(const CheckpointList& list) {
  std::string bytes;
  CborWriter out(bytes);
  out.array(3).text(echolua::kFoldEngine).array(list.kept.size());
  for (const uint64_t entries : list.kept) out.unsigned_integer(entries);
  list.proved ? out.unsigned_integer(*list.proved) : out.null();
  return bytes;
}

std::string encode(const folds::Checkpoint& checkpoint) {
  std::string bytes;
  CborWriter out(bytes);
  out.array(3).unsigned_integer(checkpoint.tally.skipped);
  if (const std::optional<folds::Skip>& skip = checkpoint.tally.last_skip) {
    out.array(3).unsigned_integer(skip->index).bytes(skip->message).bytes(skip->traceback);
  } else {
    out.null();
  }
  out.bytes(checkpoint.state_json);
  return bytes;
}

/// The one whose loss leaves the smallest gap for its distance from the furthest.
uint64_t least_useful(const CheckpointList& list) {
  std::vector<uint64_t> rising = list.kept;
  std::sort(rising.begin(), rising.end());
  const auto latest = list.kept.end() - kLatestKept;
  std::pair<uint64_t, uint64_t> best(UINT64_MAX, 0);
  for (size_t i = 0; i + 1 < rising.size(); ++i) {
    if (rising[i] == list.proved || std::count(latest, list.kept.end(), rising[i]) > 0) continue;
    const uint64_t gap = rising[i + 1] - (i > 0 ? rising[i - 1] : 0);
    best = std::min(best, {1024 * gap / (rising.back() - rising[i]), rising[i]});
  }
  return best.second;
}

}  // namespace

std::optional<uint64_t> CheckpointList::last_within(uint64_t entries) const {
  std::optional<uint64_t> last;
  for (const uint64_t one : kept) {
    if (one <= entries && (!last || one > *last)) last = one;
  }
  return last;
}

CheckpointList list_checkpoints(const storage::Tables& tables, uint64_t fold) {
  const std::string key = to_big_endian(fold);
  const std::optional<std::string> bytes = tables.get(Table::kFolds, key);
  if (!bytes) return {};
  return state::decode_record(key, *bytes, [](CborReader& in) {
    in.array_of(3);
    const bool is_ours = in.text() == echolua::kFoldEngine;
    CheckpointList list{std::vector<uint64_t>(in.array())};
    for (uint64_t& entries : list.kept) entries = in.unsigned_integer();
    if (!in.take_null()) list.proved = in.unsigned_integer();
    return is_ours ? list : CheckpointList();
  });
}

folds::Checkpoint load_checkpoint(const storage::Tables& tables, uint64_t fold, uint64_t entries) {
  const std::string key = key_of(fold, entries);
  return state::decode_record(key, tables.get(Table::kFolds, key).value_or(""),
                              [entries](CborReader& in) {
                                in.array_of(3);
                                folds::Tally tally{entries, in.unsigned_integer()};
                                if (!in.take_null()) {
                                  in.array_of(3);
                                  tally.last_skip = {in.unsigned_integer(), std::string(in.bytes()),
                                                     std::string(in.bytes())};
                                }
                                return folds::Checkpoint{std::move(tally), std::string(in.bytes())};
                              });
}

void save_checkpoint(storage::Database& database, uint64_t fold,
                     const folds::Checkpoint& checkpoint, bool is_proved) {
  const uint64_t entries = checkpoint.tally.entries;
  CheckpointList list = list_checkpoints(database, fold);
  storage::Writes writes;
  if (std::erase(list.kept, entries) == 0)
    writes.push_back({Table::kFolds, key_of(fold, entries), encode(checkpoint)});
  list.kept.push_back(entries);
  if (is_proved) list.proved = entries;
  if (list.kept.size() > kMaxCheckpoints) {
    const uint64_t dropped = least_useful(list);
    std::erase(list.kept, dropped);
    writes.push_back({Table::kFolds, key_of(fold, dropped), std::nullopt});
  }
  writes.push_back({Table::kFolds, to_big_endian(fold), encode(list)});
  database.write(writes, storage::Sync::kLater);
}

}  // namespace arbiter::daemon
