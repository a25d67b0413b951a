#include "daemon/etcd/layout.h"

#include <charconv>

namespace arbiter::daemon::etcd {
namespace {

/// Leaves room for any revision to be added.
constexpr uint64_t kMaxOffset = INT64_MAX;

std::string_view take_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find(' '));
  text.remove_prefix(std::min(text.size(), word.size() + 1));
  return word;
}

std::optional<uint64_t> parse_number(std::string_view word) {
  uint64_t number = 0;
  const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (failure != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return number;
}

Setback unusable(std::string detail) {
  return {Setback::Kind::kUnusable, std::move(detail)};
}

}  // namespace

std::string Marker::encode() const {
  return fmt::format("{} {} {} {}", kLogFormat, fork_id.hex(), offset, tail_id.hex());
}

Attempt<Marker> Marker::decode(std::string_view value, int64_t revision, const ForkId& ours) {
  std::string_view rest = value;
  const auto format = parse_number(take_word(rest));
  if (format && format != kLogFormat) {
    return unusable(fmt::format("the log has format {}, and we read {}", *format, kLogFormat));
  }
  const auto fork_id = ForkId::from_hex(take_word(rest));
  const auto offset = parse_number(take_word(rest));
  const auto tail_id = crypto::Hash::from_hex(rest);
  const Marker marker{fork_id.value_or(ForkId()), offset.value_or(0),
                      tail_id.value_or(crypto::Hash()), revision};
  // Writes are guarded on the value as we would encode it, so no other spelling will do.
  if (marker.encode() != value || marker.offset > kMaxOffset) {
    return unusable("the log's marker is malformed");
  }
  if (marker.fork_id != ours) {
    return unusable(fmt::format("the log is that of another network, {}", marker.fork_id.hex()));
  }
  return marker;
}

std::string encode_cursor(const ledger::LogCursor& cursor) {
  return fmt::format("{} {}", cursor.position, cursor.hash.hex());
}

std::optional<ledger::LogCursor> decode_cursor(std::string_view value) {
  const auto position = parse_number(take_word(value));
  const auto hash = crypto::Hash::from_hex(value);
  if (!position || !hash) return std::nullopt;
  return ledger::LogCursor{*position, *hash};
}

std::string Layout::tail_key(const crypto::Hash& tail_id, uint64_t position) const {
  return fmt::format("{}{:020}", tail_folder(tail_id), position);
}

uint64_t Layout::tail_position(const crypto::Hash& tail_id, std::string_view key) const {
  const uint64_t position = parse_number(key.substr(key.rfind('/') + 1)).value_or(0);
  return tail_key(tail_id, position) == key ? position : 0;
}

std::string end_of(std::string folder) {
  ++folder.back();
  return folder;
}

}  // namespace arbiter::daemon::etcd
