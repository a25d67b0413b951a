#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/round.h"

namespace arbiter::ledger {

inline constexpr uint64_t kBundleFormat = 1;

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

/// A round on which an arbiter differs from a certificate, with all that it takes to run it again.
struct DivergenceBundle {
  Genesis genesis;
  Head parent;
  std::vector<state::Item> reads;  ///< What the round reads of that arbiter's state before it.
  RoundAccount ours;
  RoundAccount certified;
};

std::string encode_bundle(const DivergenceBundle& bundle);
Result<DivergenceBundle> decode_bundle(std::string_view bytes);

/// The `reads` of running `record` on `state`.
std::vector<state::Item> reads_of(const Network& network, const Header& parent,
                                  const state::View& state, const LogRecord& record);

struct Replay {
  Difference difference;  ///< Between the arbiter and the certificate.
  // Whose entries and changes this program gives, from the arbiter's batch and state.
  bool agrees_with_arbiter = false;
  bool agrees_with_certificate = false;
  std::string conclusion;  ///< The likely cause, for people.
};

Result<Replay> replay_bundle(const DivergenceBundle& bundle);

}  // namespace arbiter::ledger
