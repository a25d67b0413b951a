#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "daemon/etcd/setback.h"
#include "engine/ledger/batch.h"

/// The keys of a log and their values. docs/etcd.md describes them.
namespace arbiter::daemon::etcd {

inline constexpr uint64_t kLogFormat = 1;

/// Says whose log this is, and turns revisions into positions.
struct Marker {
  ForkId fork_id;
  uint64_t offset = 0;   ///< The last position that the log was founded with.
  crypto::Hash tail_id;  ///< Names the records that it was founded with.
  int64_t revision = 0;  ///< At which its key was created. Not part of the value.

  std::string encode() const;
  /// kUnusable for another format or network.
  static Attempt<Marker> decode(std::string_view value, int64_t revision, const ForkId& ours);

  /// Of a record that was created at this revision; 0 if that was before the log.
  uint64_t position_at(int64_t created) const {
    return created > revision ? offset + static_cast<uint64_t>(created - revision) : 0;
  }
  bool operator==(const Marker&) const = default;
};

std::string encode_cursor(const ledger::LogCursor& cursor);
std::optional<ledger::LogCursor> decode_cursor(std::string_view value);

struct Layout {
  Layout(const std::string& key_prefix, const ForkId& fork)
      : fork_id(fork),
        counter(key_prefix + "counter"),
        marker(key_prefix + "log"),
        records(key_prefix + "record/"),
        tails(key_prefix + "tail/"),
        trimmed(key_prefix + "trimmed") {}

  std::string tail_folder(const crypto::Hash& tail_id) const { return tails + tail_id.hex() + "/"; }
  std::string tail_key(const crypto::Hash& tail_id, uint64_t position) const;
  /// Of a key in that tail's folder; 0 if `tail_key` did not make it.
  uint64_t tail_position(const crypto::Hash& tail_id, std::string_view key) const;

  ForkId fork_id;
  // In the order of their keys, so that one watch covers the first three.
  std::string counter;
  std::string marker;
  std::string records;
  std::string tails;
  std::string trimmed;
};

/// The first key after all that start with `folder`, which ends in a slash.
std::string end_of(std::string folder);

}  // namespace arbiter::daemon::etcd
