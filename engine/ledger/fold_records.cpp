#include "engine/ledger/fold_records.h"

#include <algorithm>

#include "engine/state/key_spaces.h"
#include "engine/state/record.h"

namespace arbiter::ledger {
namespace {

using codec::CborReader;
using codec::CborWriter;
using codec::to_big_endian;
using state::fold_key;

constexpr char kCounts = 'c';
constexpr char kFold = 'f';
constexpr char kProof = 'p';
constexpr char kQueue = 'q';
constexpr char kResult = 'r';

std::vector<state::Item> scan_all(const state::View& state, char record, size_t limit) {
  return state.scan(fold_key(record), fold_key(static_cast<char>(record + 1)), limit);
}

void write_next_revision(const FoldCounts& counts, state::Overlay& state) {
  std::string bytes;
  CborWriter out(bytes);
  out.array(3).unsigned_integer(counts.folds).unsigned_integer(counts.results);
  out.unsigned_integer(counts.revision + 1);
  state.put(fold_key(kCounts), std::move(bytes));
}

FoldRecord decode_fold(CborReader& in) {
  in.array_of(7);
  return {std::string(in.text()),   in.unsigned_integer(), std::string(in.text()),
          in.fixed<crypto::Hash>(), in.unsigned_integer(), in.unsigned_integer(),
          in.unsigned_integer()};
}

std::string encode_proof(const ProofRecord& proof) {
  std::string bytes;
  CborWriter out(bytes);
  out.array(11).text(proof.name).unsigned_integer(proof.ledger_start);
  out.unsigned_integer(proof.ledger_end).text(proof.state_root).boolean(proof.names_a_fold);
  out.integer(proof.deadline_ms).array(proof.ballots.size());
  for (const auto& [arbiter, verdict] : proof.ballots)
    out.array(2).bytes(arbiter.view()).bytes(verdict.view());
  proof.verdict ? write_verdict(out, *proof.verdict) : void(out.null());
  out.unsigned_integer(proof.pieces);
  proof.settled_index ? out.unsigned_integer(*proof.settled_index) : out.null();
  out.boolean(proof.feeds_rules);
  return bytes;
}

ProofRecord decode_proof(uint64_t id, CborReader& in) {
  in.array_of(11);
  ProofRecord proof{id,
                    std::string(in.text()),
                    in.unsigned_integer(),
                    in.unsigned_integer(),
                    std::string(in.text()),
                    in.boolean(),
                    in.integer()};
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    const auto arbiter = in.fixed<crypto::PublicKey>();
    proof.ballots[arbiter] = in.fixed<crypto::Hash>();
  }
  if (!in.take_null()) proof.verdict = read_verdict(in);
  proof.pieces = in.unsigned_integer();
  if (!in.take_null()) proof.settled_index = in.unsigned_integer();
  proof.feeds_rules = in.boolean();
  return proof;
}

std::vector<uint64_t> decode_queue(CborReader& in) {
  std::vector<uint64_t> ids(in.array());
  for (uint64_t& id : ids) id = in.unsigned_integer();
  return ids;
}

void update_queue(const ProofRecord& proof, state::Overlay& state) {
  std::vector<uint64_t> ids = read_queue(state, proof.queue());
  const auto place = std::find(ids.begin(), ids.end(), proof.id);
  if ((place == ids.end()) == proof.settled_index.has_value()) return;
  proof.settled_index ? void(ids.erase(place)) : ids.push_back(proof.id);
  const std::string key = fold_key(kQueue, proof.queue());
  if (ids.empty()) return state.erase(key);
  std::string bytes;
  CborWriter out(bytes);
  out.array(ids.size());
  for (const uint64_t id : ids) out.unsigned_integer(id);
  state.put(key, std::move(bytes));
}

void add_result(uint64_t number, uint64_t proof_id, state::Overlay& state) {
  state.put(fold_key(kResult, to_big_endian(number)), to_big_endian(proof_id));
  if (number < kKeptResults) return;
  const std::string oldest = fold_key(kResult, to_big_endian(number - kKeptResults));
  const std::optional<uint64_t> oldest_id = state::read_counter(state, oldest);
  if (!oldest_id) throw state::DamagedRecord(oldest);
  state.erase(fold_key(kProof, to_big_endian(*oldest_id)));
  state.erase(oldest);
}

}  // namespace

FoldCounts read_fold_counts(const state::View& state) {
  const auto decode = [](CborReader& in) {
    in.array_of(3);
    return FoldCounts{in.unsigned_integer(), in.unsigned_integer(), in.unsigned_integer()};
  };
  return state::read_record(state, fold_key(kCounts), decode).value_or(FoldCounts());
}

std::optional<FoldRecord> read_fold(const state::View& state, std::string_view name) {
  return state::read_record(state, fold_key(kFold, name), decode_fold);
}

std::vector<FoldRecord> read_folds(const state::View& state) {
  std::vector<FoldRecord> folds;
  for (const auto& [key, bytes] : scan_all(state, kFold, kMaxFolds))
    folds.push_back(state::decode_record(key, bytes, decode_fold));
  return folds;
}

void write_fold(const FoldRecord& fold, state::Overlay& state) {
  const std::string key = fold_key(kFold, fold.name);
  FoldCounts counts = read_fold_counts(state);
  if (!state.get(key)) ++counts.folds;
  write_next_revision(counts, state);
  std::string bytes;
  CborWriter out(bytes);
  out.array(7).text(fold.name).unsigned_integer(fold.index).text(fold.owner);
  out.bytes(fold.fold_root.view()).unsigned_integer(fold.fuel_per_entry);
  out.unsigned_integer(fold.max_state_bytes).unsigned_integer(fold.settled_entries);
  state.put(key, std::move(bytes));
}

std::optional<ProofRecord> read_proof(const state::View& state, uint64_t id) {
  return state::read_record(state, fold_key(kProof, to_big_endian(id)),
                            [id](CborReader& in) { return decode_proof(id, in); });
}

std::vector<std::vector<uint64_t>> read_queues(const state::View& state) {
  std::vector<std::vector<uint64_t>> queues;
  for (const auto& [key, bytes] : scan_all(state, kQueue, kMaxFolds + 1))
    queues.push_back(state::decode_record(key, bytes, decode_queue));
  return queues;
}

std::vector<uint64_t> read_queue(const state::View& state, std::string_view queue) {
  return state::read_record(state, fold_key(kQueue, queue), decode_queue)
      .value_or(std::vector<uint64_t>());
}

ProofRecord read_listed_proof(const state::View& state, uint64_t id) {
  std::optional<ProofRecord> proof = read_proof(state, id);
  if (!proof) throw state::DamagedRecord(fold_key(kProof, to_big_endian(id)));
  return *std::move(proof);
}

std::optional<ProofRecord> read_result(const state::View& state, uint64_t number) {
  const auto id = state::read_counter(state, fold_key(kResult, to_big_endian(number)));
  return id ? std::optional(read_listed_proof(state, *id)) : std::nullopt;
}

void write_proof(const ProofRecord& proof, state::Overlay& state) {
  state.put(fold_key(kProof, to_big_endian(proof.id)), encode_proof(proof));
  update_queue(proof, state);
  FoldCounts counts = read_fold_counts(state);
  if (proof.settled_index) add_result(counts.results++, proof.id, state);
  write_next_revision(counts, state);
}

}  // namespace arbiter::ledger
