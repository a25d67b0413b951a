#include "storage/round_log.h"

namespace arbiter::storage {
namespace {

using codec::CborReader;
using codec::CborWriter;
using codec::to_big_endian;

constexpr size_t kRecentRounds = 4;

[[noreturn]] void damaged(std::string_view what, uint64_t number, std::string_view how) {
  throw Failure(error(ErrorCode::kCorrupt, "{} {} is damaged: {}", what, number, how));
}

void finish(CborReader& in, uint64_t round_id) {
  if (const Status read = in.finish(); !read) damaged("round", round_id, read.error().message);
}

std::optional<uint64_t> last_number(const Tables& tables, Table table) {
  const std::optional<std::string> key = tables.last_key(table);
  return key ? std::optional(codec::from_big_endian(*key)) : std::nullopt;
}

}  // namespace

void RoundLog::write_round(const ledger::Round& round, Writes& writes) {
  const ledger::Header& header = round.header();
  std::string bytes;
  CborWriter out(bytes);
  ledger::write_signed_header(out.array(3), {header});
  ledger::write_hashes(out.unsigned_integer(round.first_index()), round.frontier_before().peaks);
  writes.push_back({Table::kRounds, to_big_endian(header.round_id), std::exchange(bytes, {})});
  if (round.entries().empty()) return;

  // One value a round, under the index after its last entry, so that one seek finds any entry.
  ledger::write_byte_strings(out.array(2).unsigned_integer(header.round_id), round.entries());
  writes.push_back({Table::kEntries, to_big_endian(header.ledger_size), std::move(bytes)});
}

void RoundLog::write_batch(uint64_t round_id, std::string batch, Writes& writes) {
  writes.push_back({Table::kBatches, to_big_endian(round_id), std::move(batch)});
}

void RoundLog::write_changes(uint64_t round_id, const std::vector<ledger::Change>& changes,
                             Writes& writes) {
  writes.push_back({Table::kChanges, to_big_endian(round_id), encode_changes(changes)});
  if (round_id > kRoundsWithChanges) {
    writes.push_back({Table::kChanges, to_big_endian(round_id - kRoundsWithChanges), std::nullopt});
  }
}

void RoundLog::write_votes(const ledger::SignedHeader& round, Writes& writes) {
  std::string bytes;
  CborWriter out(bytes);
  ledger::write_votes(out, round.votes);
  writes.push_back({Table::kVotes, to_big_endian(round.header.round_id), std::move(bytes)});
}

std::optional<uint64_t> RoundLog::last_round_id() const {
  return last_number(tables_, Table::kRounds);
}

std::optional<uint64_t> RoundLog::last_certified_id() const {
  return last_number(tables_, Table::kVotes);
}

std::pair<ledger::Header, crypto::LogFrontier> RoundLog::outline(uint64_t round_id) const {
  const std::optional<std::string> bytes = tables_.get(Table::kRounds, to_big_endian(round_id));
  if (!bytes) damaged("round", round_id, "it is missing");
  CborReader in(*bytes);
  in.array_of(3);
  const ledger::Header found = ledger::read_signed_header(in).header;
  crypto::LogFrontier before{in.unsigned_integer(), ledger::read_hashes(in)};
  finish(in, round_id);
  return {found, std::move(before)};
}

ledger::Header RoundLog::header(uint64_t round_id) const {
  return outline(round_id).first;
}

ledger::SignedHeader RoundLog::signed_header(uint64_t round_id) const {
  ledger::SignedHeader found{header(round_id)};
  if (const auto bytes = tables_.get(Table::kVotes, to_big_endian(round_id))) {
    CborReader in(*bytes);
    found.votes = ledger::read_votes(in);
    finish(in, round_id);
  }
  return found;
}

ledger::LogRecord RoundLog::record(const ledger::Header& header) const {
  if (header.is_opening()) return {};
  ledger::LogRecord found{
      header.input.position,
      tables_.get(Table::kBatches, to_big_endian(header.round_id)).value_or("")};
  if (ledger::LogCursor::of(found) != header.input) {
    damaged("round", header.round_id, "its batch is not the one that was signed");
  }
  return found;
}

std::optional<std::vector<ledger::Change>> RoundLog::changes(uint64_t round_id) const {
  const std::optional<std::string> bytes = tables_.get(Table::kChanges, to_big_endian(round_id));
  if (!bytes) return std::nullopt;
  auto found = ledger::decode_changes(*bytes);
  if (!found) damaged("round", round_id, found.error().message);
  return *std::move(found);
}

RoundPtr RoundLog::round(uint64_t round_id) const {
  const auto [found, before] = outline(round_id);
  std::vector<std::string> entries;
  if (found.ledger_size > before.size) {
    const auto bytes = tables_.get(Table::kEntries, to_big_endian(found.ledger_size));
    if (!bytes) damaged("round", round_id, "its entries are missing");
    CborReader in(*bytes);
    in.array_of(2);
    in.unsigned_integer();
    entries = ledger::read_byte_strings(in);
    finish(in, round_id);
  }
  Result<ledger::Round> restored = ledger::Round::restore(found, before, std::move(entries));
  if (!restored) throw Failure(restored.error());
  return std::make_shared<ledger::Round>(*std::move(restored));
}

RoundPtr RoundLog::round_holding(uint64_t index) const {
  {
    const std::lock_guard lock(mutex_);
    for (const RoundPtr& found : recent_) {
      if (found->holds(index)) return found;
    }
  }
  const auto next = tables_.scan(Table::kEntries, to_big_endian(index + 1), "\xff", 1);
  if (next.empty()) damaged("entry", index, "it is missing");
  CborReader in(next.front().second);
  in.array_of(2);
  RoundPtr found = round(in.unsigned_integer());
  if (!found->holds(index)) damaged("entry", index, "it is missing");

  const std::lock_guard lock(mutex_);
  recent_.push_front(found);
  if (recent_.size() > kRecentRounds) recent_.pop_back();
  return found;
}

}  // namespace arbiter::storage
