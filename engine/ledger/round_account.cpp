#include "engine/ledger/round_account.h"

#include <algorithm>
#include <map>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::ledger {
namespace {

using diagnostics::printable;

constexpr size_t kMaxShownBytes = 400;

std::string shown(std::string_view text) {
  return printable(text.substr(0, kMaxShownBytes)) + (text.size() > kMaxShownBytes ? "..." : "");
}

std::string show_entry(const std::vector<std::string>& entries, size_t position) {
  if (position >= entries.size()) return "no such entry";
  const Result<Entry> entry = decode_entry(entries[position]);
  if (!entry) return "an entry that cannot be read";
  const kappa::Decision& outcome = entry->outcome;
  return fmt::format("{} by {}, with the effects {}, for {}",
                     outcome.admitted() ? "admitted" : name_of(outcome.reason),
                     diagnostics::quote(outcome.rule), shown(codec::to_json(effects_of(outcome))),
                     shown(codec::to_json(to_map(entry->request))));
}

/// Most values are CBOR.
std::string show_value(std::string_view bytes) {
  if (bytes.empty()) return "nothing";
  codec::CborReader in(bytes);
  const codec::Value value = in.value();
  return shown(in.finish() ? codec::to_json(value) : "0x" + codec::to_hex(bytes));
}

/// κ's keys are two letters and then names.
std::string show_key(std::string_view key) {
  std::string names;
  codec::CborReader in(key.substr(std::min<size_t>(2, key.size())));
  while (key.starts_with('k') && in.ok() && in.remaining() > 0)
    names += " " + diagnostics::quote(in.text());
  const bool readable = in.ok() && !names.empty();
  return fmt::format("{} (hex {})", readable ? printable(key.substr(0, 2)) + names : shown(key),
                     shown(codec::to_hex(key)));
}

std::string show_change(const Change* change) {
  if (change == nullptr) return "not written";
  return fmt::format("from {} to {}", show_value(change->before), show_value(change->after));
}

}  // namespace

std::vector<Change> changes_of(const state::Diff& diff, const state::View& before) {
  std::vector<Change> changes;
  changes.reserve(diff.size());
  for (const auto& [key, value] : diff)
    changes.push_back({key, before.get(key).value_or(""), value.value_or("")});
  return changes;
}

std::string encode_changes(const std::vector<Change>& changes) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(changes.size());
  for (const Change& change : changes)
    out.array(3).bytes(change.key).bytes(change.before).bytes(change.after);
  return bytes;
}

Result<std::vector<Change>> decode_changes(std::string_view bytes) {
  codec::CborReader in(bytes);
  std::vector<Change> changes;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(3);
    changes.push_back({std::string(in.bytes()), std::string(in.bytes()), std::string(in.bytes())});
  }
  ARBITER_TRY(in.finish());
  return changes;
}

void write_account(codec::CborWriter& out, const RoundAccount& account) {
  write_signed_header(out.array(4), account.round);
  out.bytes(account.batch);
  account.entries ? write_byte_strings(out, *account.entries) : void(out.null());
  account.changes ? out.bytes(encode_changes(*account.changes)) : out.null();
}

RoundAccount read_account(codec::CborReader& in) {
  in.array_of(4);
  RoundAccount account{read_signed_header(in), std::string(in.bytes())};
  if (!in.take_null()) account.entries = read_byte_strings(in);
  if (in.take_null()) return account;
  if (auto changes = decode_changes(in.bytes())) {
    account.changes = *std::move(changes);
  } else {
    in.fail(changes.error().message);
  }
  return account;
}

Difference find_difference(const RoundAccount& ours, std::string_view our_name,
                           const RoundAccount& theirs, std::string_view their_name) {
  const Header& header = ours.round.header;
  Difference found{header.round_id};
  found.text = fmt::format("round {} differs in its {}", header.round_id,
                           first_differing_field(header, theirs.round.header));
  const auto add = [&](std::string_view what, std::string_view our, std::string_view their) {
    found.text +=
        fmt::format("\n{} differs\n  {}: {}\n  {}: {}", what, our_name, our, their_name, their);
  };

  if (!ours.entries || !theirs.entries) {
    found.text += "\nthe entries could not be compared";
  } else if (*ours.entries != *theirs.entries) {
    const auto& [our, their] = std::tie(*ours.entries, *theirs.entries);
    const size_t position =
        std::mismatch(our.begin(), our.end(), their.begin(), their.end()).first - our.begin();
    found.entry = header.ledger_size - our.size() + position;
    add(fmt::format("entry {}", *found.entry), show_entry(our, position),
        show_entry(their, position));
  }

  if (!ours.changes || !theirs.changes) {
    found.text += "\nthe keys could not be compared";
    return found;
  }
  std::map<std::string_view, std::pair<const Change*, const Change*>> by_key;
  for (const Change& change : *ours.changes) by_key[change.key].first = &change;
  for (const Change& change : *theirs.changes) by_key[change.key].second = &change;
  for (const auto& [key, both] : by_key) {
    if (both.first != nullptr && both.second != nullptr && *both.first == *both.second) continue;
    found.key = key;
    add("key " + show_key(key), show_change(both.first), show_change(both.second));
    break;
  }
  return found;
}

}  // namespace arbiter::ledger
