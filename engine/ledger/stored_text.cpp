#include "engine/ledger/stored_text.h"

#include "engine/crypto/merkle_log.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

struct TextRecord {
  uint64_t holds = 0;
  uint64_t parts = 0;  ///< Those that the state has.
};

std::string text_key(const TextId& id) {
  return state::governance_key('t', id.root.view()) + codec::to_big_endian(id.size_bytes);
}

std::string text_part_key(const TextId& id, uint64_t number) {
  return text_key(id) + codec::to_big_endian(number);
}

TextRecord read_text_record(const state::View& state, const TextId& id) {
  const std::optional<std::string> bytes = state.get(text_key(id));
  if (!bytes) return {};
  codec::CborReader in(*bytes);
  in.array_of(2);
  const TextRecord record{in.unsigned_integer(), in.unsigned_integer()};
  if (!in.finish() || record.holds == 0 || record.parts > id.parts())
    throw state::DamagedRecord(text_key(id));
  return record;
}

void write_text_record(const TextId& id, const TextRecord& record, state::Overlay& state) {
  std::string bytes;
  codec::CborWriter(bytes).array(2).unsigned_integer(record.holds).unsigned_integer(record.parts);
  state.put(text_key(id), std::move(bytes));
}

}  // namespace

TextId TextId::of(std::string_view text) {
  return {crypto::log_root(crypto::leaves_of(split_text(text))), text.size()};
}

void write_text_id(codec::CborWriter& out, const TextId& id) {
  out.array(2).bytes(id.root.view()).unsigned_integer(id.size_bytes);
}

TextId read_text_id(codec::CborReader& in) {
  in.array_of(2);
  return {in.fixed<crypto::Hash>(), in.unsigned_integer()};
}

std::vector<std::string> split_text(std::string_view text) {
  std::vector<std::string> parts;
  for (size_t offset = 0; offset < text.size(); offset += kTextPartBytes)
    parts.emplace_back(text.substr(offset, kTextPartBytes));
  return parts;
}

uint64_t missing_parts(const state::View& state, const TextId& id) {
  return id.parts() - read_text_record(state, id).parts;
}

std::string read_text(const state::View& state, const TextId& id) {
  std::string text;
  for (uint64_t number = 0; number < id.parts(); ++number) {
    const std::optional<std::string> part = state.get(text_part_key(id, number));
    if (!part) throw state::DamagedRecord(text_part_key(id, number));
    text += *part;
  }
  if (TextId::of(text) != id) throw state::DamagedRecord(text_key(id));
  return text;
}

void hold_text(const TextId& id, state::Overlay& state) {
  TextRecord record = read_text_record(state, id);
  ++record.holds;
  write_text_record(id, record, state);
}

void release_text(const TextId& id, state::Overlay& state) {
  TextRecord record = read_text_record(state, id);
  if (record.holds == 0) throw state::DamagedRecord(text_key(id));
  if (--record.holds > 0) return write_text_record(id, record, state);
  state.erase(text_key(id));
  for (uint64_t number = 0; number < id.parts(); ++number) state.erase(text_part_key(id, number));
}

Status add_text_part(const TextId& id, uint64_t number, std::string part, state::Overlay& state) {
  TextRecord record = read_text_record(state, id);
  if (record.holds == 0) return error(ErrorCode::kNotFound, "no open proposal names this text");
  const std::string key = text_part_key(id, number);
  if (state.get(key)) return error(ErrorCode::kConflict, "part {} is held already", number);
  state.put(key, std::move(part));
  ++record.parts;
  write_text_record(id, record, state);
  return {};
}

TextId store_text(std::string_view text, state::Overlay& state) {
  const TextId id = TextId::of(text);
  uint64_t number = 0;
  for (std::string& part : split_text(text))
    state.put(text_part_key(id, number++), std::move(part));
  write_text_record(id, {read_text_record(state, id).holds + 1, id.parts()}, state);
  return id;
}

}  // namespace arbiter::ledger
