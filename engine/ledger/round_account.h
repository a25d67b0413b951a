#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/round.h"

namespace arbiter::ledger {

/// A key that a round wrote. An empty value is an absent key.
struct Change {
  std::string key;
  std::string before;
  std::string after;

  bool operator==(const Change&) const = default;
};

/// In key order.
std::vector<Change> changes_of(const state::Diff& diff, const state::View& before);
std::string encode_changes(const std::vector<Change>& changes);
Result<std::vector<Change>> decode_changes(std::string_view bytes);

/// What one arbiter made of a round.
struct RoundAccount {
  SignedHeader round;
  std::string batch;
  /// Encoded. Nothing when the arbiter could not be asked, or no longer has them.
  std::optional<std::vector<std::string>> entries;
  std::optional<std::vector<Change>> changes;
};

void write_account(codec::CborWriter& out, const RoundAccount& account);
RoundAccount read_account(codec::CborReader& in);

/// Where two accounts of a round first differ.
struct Difference {
  uint64_t round_id = 0;
  std::optional<uint64_t> entry;
  std::optional<std::string> key;
  std::string text;  ///< All of it, for people, in several lines.
};

/// The names say whose account each is.
Difference find_difference(const RoundAccount& ours, std::string_view our_name,
                           const RoundAccount& theirs, std::string_view their_name);

}  // namespace arbiter::ledger
