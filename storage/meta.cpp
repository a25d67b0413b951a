#include "storage/meta.h"

#include "engine/codec/json.h"

namespace arbiter::storage {
namespace {

using codec::to_big_endian;

[[noreturn]] void lost(std::string_view key) {
  throw Failure(error(ErrorCode::kCorrupt, "the database has lost its `{}` record", key));
}

uint64_t read_number(const Tables& tables, std::string_view key) {
  const std::optional<std::string> bytes = tables.get(Table::kMeta, key);
  if (!bytes || bytes->size() != sizeof(uint64_t)) lost(key);
  return codec::from_big_endian(*bytes);
}

std::string handover_key(const ledger::Handover& handover) {
  return "handover" + to_big_endian(handover.round.header.round_id);
}

}  // namespace

void write_identity(const ledger::Network& network, uint64_t first_round_id, Writes& writes) {
  writes.push_back({Table::kMeta, "format", to_big_endian(kDataFormat)});
  write_first_round_id(first_round_id, writes);
  writes.push_back({Table::kMeta, "genesis", codec::to_json(network.genesis.to_value())});
}

void write_first_round_id(uint64_t round_id, Writes& writes) {
  writes.push_back({Table::kMeta, "first_round", to_big_endian(round_id)});
}

Result<uint64_t> read_first_round_id(const Tables& tables) {
  if (const uint64_t format = read_number(tables, "format"); format != kDataFormat) {
    return invalid("it has data format {}, and this version reads format {}", format, kDataFormat);
  }
  return read_number(tables, "first_round");
}

Result<ledger::Network> read_network(const Tables& tables) {
  ARBITER_TRY(read_first_round_id(tables));
  const auto document = codec::parse_json(tables.get(Table::kMeta, "genesis").value_or(""));
  if (!document) lost("genesis");
  ARBITER_ASSIGN(ledger::Genesis genesis, ledger::read_genesis(*document));
  return ledger::Network::found(std::move(genesis));
}

void write_saved_round_id(uint64_t round_id, Writes& writes) {
  writes.push_back({Table::kMeta, "checkpoint", to_big_endian(round_id)});
}

uint64_t read_saved_round_id(const Tables& tables) {
  return read_number(tables, "checkpoint");
}

void write_handover(const ledger::Handover& handover, Writes& writes) {
  std::string bytes;
  codec::CborWriter out(bytes);
  ledger::write_handovers(out, {&handover, 1});
  writes.push_back({Table::kMeta, handover_key(handover), std::move(bytes)});
}

void erase_handover(const ledger::Handover& handover, Writes& writes) {
  writes.push_back({Table::kMeta, handover_key(handover), std::nullopt});
}

std::vector<ledger::Handover> read_handovers(const Tables& tables) {
  std::vector<ledger::Handover> handovers;
  for (const auto& [key, value] : tables.scan(Table::kMeta, "handover", "handover\xff", SIZE_MAX)) {
    codec::CborReader in(value);
    std::vector<ledger::Handover> one = ledger::read_handovers(in);
    if (!in.finish() || one.size() != 1) lost("handover");
    handovers.push_back(std::move(one.front()));
  }
  return handovers;
}

}  // namespace arbiter::storage
