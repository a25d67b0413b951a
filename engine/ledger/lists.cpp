#include "engine/ledger/lists.h"

namespace arbiter::ledger {

void write_hashes(codec::CborWriter& out, std::span<const crypto::Hash> hashes) {
  out.array(hashes.size());
  for (const crypto::Hash& hash : hashes) out.bytes(hash.view());
}

std::vector<crypto::Hash> read_hashes(codec::CborReader& in) {
  std::vector<crypto::Hash> hashes;
  for (size_t left = in.array(); left > 0 && in.ok(); --left)
    hashes.push_back(in.fixed<crypto::Hash>());
  return hashes;
}

void write_byte_strings(codec::CborWriter& out, std::span<const std::string> strings) {
  out.array(strings.size());
  for (const std::string& bytes : strings) out.bytes(bytes);
}

std::vector<std::string> read_byte_strings(codec::CborReader& in) {
  std::vector<std::string> strings;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) strings.emplace_back(in.bytes());
  return strings;
}

void write_items(codec::CborWriter& out, std::span<const state::Item> items) {
  out.array(items.size());
  for (const auto& [key, value] : items) out.array(2).bytes(key).bytes(value);
}

std::vector<state::Item> read_items(codec::CborReader& in) {
  std::vector<state::Item> items;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    const std::string_view key = in.bytes();
    items.emplace_back(key, in.bytes());
  }
  return items;
}

}  // namespace arbiter::ledger
