#include "storage/round_log.h"

namespace arbiter::storage {
namespace {

using codec::CborReader;
using codec::to_big_endian;

constexpr size_t kRecentRounds = 4;

[[noreturn]] void damaged(std::string_view what, uint64_t number, std::string_view how) {
  throw Failure(error(ErrorCode::kCorrupt, "{} {} is damaged: {}", what, number, how));
}

void finish(CborReader& in, uint64_t round_id) {
  if (const Status read = in.finish(); !read) damaged("round", round_id, read.error().message);
}

}  // namespace

struct RoundLog::Record {
  ledger::SignedHeader signed_header;
  crypto::LogFrontier before;
};

void RoundLog::append(const StoredRound& stored, Database::Writes& writes) {
  const ledger::Round& round = stored.round;
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(3);
  ledger::write_signed_header(out, stored.signed_header());
  out.unsigned_integer(round.first_index());
  ledger::write_hashes(out, round.frontier_before().peaks);
  writes.put(Table::kRounds, to_big_endian(round.header().round_id), bytes);
  if (round.entries().empty()) return;

  // One value a round, under the index after its last entry, so that one seek finds any entry.
  bytes.clear();
  out.array(2).unsigned_integer(round.header().round_id).array(round.entries().size());
  for (const std::string& entry : round.entries()) out.bytes(entry);
  writes.put(Table::kEntries, to_big_endian(round.header().ledger_size), bytes);
}

std::optional<uint64_t> RoundLog::last_round_id() const {
  const std::optional<std::string> key = database_.last_key(Table::kRounds);
  return key ? std::optional(codec::from_big_endian(*key)) : std::nullopt;
}

RoundLog::Record RoundLog::record(uint64_t round_id) const {
  const std::optional<std::string> bytes = database_.get(Table::kRounds, to_big_endian(round_id));
  if (!bytes) damaged("round", round_id, "it is missing");
  CborReader in(*bytes);
  in.array_of(3);
  Record found{ledger::read_signed_header(in), {in.unsigned_integer(), ledger::read_hashes(in)}};
  finish(in, round_id);
  return found;
}

ledger::SignedHeader RoundLog::signed_header(uint64_t round_id) const {
  return record(round_id).signed_header;
}

RoundPtr RoundLog::round(uint64_t round_id) const {
  Record found = record(round_id);
  const ledger::Header& header = found.signed_header.header;
  std::vector<std::string> entries;
  if (header.ledger_size > found.before.size) {
    const auto bytes = database_.get(Table::kEntries, to_big_endian(header.ledger_size));
    if (!bytes) damaged("round", round_id, "its entries are missing");
    CborReader in(*bytes);
    in.array_of(2);
    in.unsigned_integer();
    for (size_t left = in.array(); left > 0; --left) entries.emplace_back(in.bytes());
    finish(in, round_id);
  }
  Result<ledger::Round> restored = ledger::Round::restore(header, found.before, std::move(entries));
  if (!restored) throw Failure(restored.error());
  return std::make_shared<StoredRound>(
      StoredRound{*std::move(restored), std::move(found.signed_header.votes)});
}

RoundPtr RoundLog::round_holding(uint64_t index) const {
  {
    const std::lock_guard lock(mutex_);
    for (const RoundPtr& stored : recent_) {
      if (stored->round.holds(index)) return stored;
    }
  }
  const auto next = database_.scan(Table::kEntries, to_big_endian(index + 1), "\xff", 1);
  if (next.empty()) damaged("entry", index, "it is missing");
  CborReader in(next.front().second);
  in.array_of(2);
  RoundPtr stored = round(in.unsigned_integer());
  if (!stored->round.holds(index)) damaged("entry", index, "it is missing");

  const std::lock_guard lock(mutex_);
  recent_.push_front(stored);
  if (recent_.size() > kRecentRounds) recent_.pop_back();
  return stored;
}

}  // namespace arbiter::storage
