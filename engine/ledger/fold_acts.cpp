#include "engine/ledger/fold_acts.h"

#include <algorithm>

#include "engine/codec/fields.h"
#include "engine/crypto/merkle_log.h"
#include "engine/kappa/fold_pages.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/lists.h"
#include "engine/ledger/roster.h"
#include "engine/ledger/settlement.h"

namespace arbiter::ledger {
namespace {

using codec::FieldReader;
using crypto::Hash;

/// More than the largest state can need.
constexpr int64_t kMaxPages = int64_t{1} << 18;

uint64_t number_field(FieldReader& fields, std::string_view name, int64_t max = INT64_MAX) {
  fields.require(name);
  return fields.integer(name, 0, max).value_or(0);
}

std::string text_field(FieldReader& fields, std::string_view name) {
  fields.require(name);
  std::string text = fields.text(name).value_or("");
  if (text.size() > kMaxTrailerBytes) fields.fail(name, "it is too long");
  return text;
}

struct SignedVerdict {
  uint64_t proof_id = 0;
  Verdict verdict;
  crypto::PublicKey arbiter;
  crypto::Signature signature;

  std::string message(const NetworkId& network_id) const {
    return std::string("arbiterd/verdict/v1")
        .append(network_id.view())
        .append(codec::to_big_endian(proof_id))
        .append(hash_of(verdict).view());
  }
};

Result<SignedVerdict> verdict_from(const codec::Value& event) {
  FieldReader fields(event, "event");
  const auto kind = parse_verdict_kind(text_field(fields, "verdict"));
  if (!kind) fields.fail("verdict", "expected verified, refuted or unverifiable");
  SignedVerdict given{number_field(fields, "proof_id"),
                      {kind.value_or(Verdict::Kind::kUnverifiable), text_field(fields, "field"),
                       text_field(fields, "expected"), text_field(fields, "cause"),
                       number_field(fields, "pages", kMaxPages), fields.hex<Hash>("pieces_root")},
                      fields.hex<crypto::PublicKey>("arbiter"),
                      fields.hex<crypto::Signature>("signature")};
  if ((kind == Verdict::Kind::kVerified) != (given.verdict.pages > 0))
    fields.fail("pages", "a verified result has pages, and no other has");
  ARBITER_TRY(fields.finish());
  return given;
}

struct Piece {
  uint64_t proof_id = 0;
  uint64_t number = 0;
  std::string bytes;
  std::vector<Hash> path;
};

Result<Piece> piece_from(const codec::Value& event) {
  FieldReader fields(event, "event");
  Piece piece{number_field(fields, "proof_id"), number_field(fields, "number")};
  for (const auto* name : {"pages", "path"}) fields.require(name);
  piece.bytes = codec::from_base64(fields.text("pages").value_or("")).value_or("");
  if (piece.bytes.empty()) fields.fail("pages", "it is not base64");
  const codec::List* path = fields.list("path");
  ARBITER_TRY(fields.finish());
  for (const codec::Value& item : *path) {
    const auto hash = Hash::from_hex(item.text() != nullptr ? *item.text() : "");
    if (!hash) return invalid("event.path: expected hashes in hex");
    piece.path.push_back(*hash);
  }
  return piece;
}

Result<uint64_t> timeout_from(const codec::Value& event) {
  FieldReader fields(event, "event");
  const uint64_t proof_id = number_field(fields, "proof_id");
  ARBITER_TRY(fields.finish());
  return proof_id;
}

/// Applies one act to a pending proof.
class Step {
 public:
  Step(uint64_t index, int64_t now_ms, state::Overlay& state)
      : index_(index), now_ms_(now_ms), state_(state) {}

  Result<kappa::Decision> add(const SignedVerdict& given) {
    ARBITER_TRY(open(given.proof_id));
    const consensus::ArbiterSet arbiters = set_of(read_roster(state_).arbiters);
    if (!arbiters.contains(given.arbiter))
      return invalid("{} is not an arbiter", given.arbiter.hex());
    if (proof_.verdict || proof_.ballots.contains(given.arbiter))
      return error(ErrorCode::kConflict, "proof {} needs no verdict of this arbiter", proof_.id);

    std::erase_if(proof_.ballots,
                  [&](const auto& ballot) { return !arbiters.contains(ballot.first); });
    const Hash hash = proof_.ballots[given.arbiter] = hash_of(given.verdict);
    std::map<Hash, size_t> tally;
    size_t most = 0;
    for (const auto& ballot : proof_.ballots) most = std::max(most, ++tally[ballot.second]);
    add_effect(outcome_, {"fold.verdict", proof_.id, name_of(given.verdict.kind), tally[hash],
                          arbiters.quorum()});

    if (tally[hash] >= arbiters.quorum()) {
      const bool has_pieces = given.verdict.pages > 0 && extends_chain(proof_, state_);
      proof_.verdict = given.verdict;
      proof_.ballots.clear();
      return has_pieces ? await_next_piece() : end();
    }
    if (most + arbiters.keys().size() - proof_.ballots.size() < arbiters.quorum())
      return give_up(causes::kNoQuorum);
    write_proof(proof_, state_);
    return outcome_;
  }

  Result<kappa::Decision> add(const Piece& piece) {
    ARBITER_TRY(open(piece.proof_id));
    if (!proof_.verdict || piece.number != proof_.pieces)
      return error(ErrorCode::kConflict, "proof {} awaits no piece {}", proof_.id, piece.number);
    const uint64_t count = pieces_of(*proof_.verdict);
    if (!crypto::verify_inclusion(piece.number, count, crypto::hash_leaf(piece.bytes), piece.path,
                                  proof_.verdict->pieces_root)) {
      return invalid("this is not the piece that the verdicts signed");
    }
    codec::CborReader in(piece.bytes);
    std::vector<std::string> pages = read_byte_strings(in);
    uint64_t page = piece.number * kPagesPerPiece;
    if (!in.finish() || pages.size() != std::min(kPagesPerPiece, proof_.verdict->pages - page) ||
        std::count(pages.begin(), pages.end(), "") > 0) {
      return invalid("the piece does not hold its pages");
    }
    for (std::string& bytes : pages)
      state_.put(kappa::fold_page_key(proof_.id, page++), std::move(bytes));
    add_effect(outcome_, {"fold.piece", proof_.id, ++proof_.pieces, count});
    return proof_.pieces < count && !is_overtaken() ? await_next_piece() : end();
  }

  Result<kappa::Decision> time_out(uint64_t proof_id) {
    ARBITER_TRY(open(proof_id));
    if (now_ms_ < proof_.deadline_ms) {
      return error(ErrorCode::kConflict, "proof {} has {} ms left", proof_id,
                   proof_.deadline_ms - now_ms_);
    }
    return give_up(causes::kTimedOut);
  }

 private:
  Status open(uint64_t proof_id) {
    std::optional<ProofRecord> found = read_proof(state_, proof_id);
    if (!found || found->settled_index)
      return error(ErrorCode::kConflict, "entry {} is not a pending proof", proof_id);
    proof_ = *std::move(found);
    return {};
  }

  bool is_overtaken() const {
    const std::optional<FoldRecord> fold = read_fold(state_, proof_.name);
    return !fold || proof_.ledger_end < fold->settled_entries;
  }

  kappa::Decision await_next_piece() {
    proof_.deadline_ms = now_ms_ + kProofTimeoutMs;
    write_proof(proof_, state_);
    return outcome_;
  }

  kappa::Decision give_up(std::string_view cause) {
    proof_.verdict = Verdict::unverifiable(cause);
    return end();
  }

  kappa::Decision end() {
    add_effect(outcome_, settle(proof_, index_, state_));
    return outcome_;
  }

  uint64_t index_;
  int64_t now_ms_;
  state::Overlay& state_;
  ProofRecord proof_;
  kappa::Decision outcome_;
};

}  // namespace

Request verdict_request(const crypto::SigningKey& key, const NetworkId& network_id,
                        uint64_t proof_id, const Verdict& verdict) {
  const SignedVerdict given{proof_id, verdict};
  return {.tool = std::string(kVerdictTool),
          .event = {{"proof_id", proof_id},
                    {"verdict", name_of(verdict.kind)},
                    {"field", verdict.field},
                    {"expected", verdict.expected},
                    {"cause", verdict.cause},
                    {"pages", verdict.pages},
                    {"pieces_root", verdict.pieces_root.hex()},
                    {"arbiter", key.public_key().hex()},
                    {"signature", key.sign(given.message(network_id)).hex()}}};
}

Request piece_request(uint64_t proof_id, uint64_t number, std::string_view piece,
                      std::span<const Hash> path) {
  codec::List hashes;
  for (const Hash& hash : path) hashes.emplace_back(hash.hex());
  return {.tool = std::string(kPieceTool),
          .event = {{"proof_id", proof_id},
                    {"number", number},
                    {"pages", codec::to_base64(piece)},
                    {"path", std::move(hashes)}}};
}

Request timeout_request(uint64_t proof_id) {
  return {.tool = std::string(kTimeoutTool), .event = {{"proof_id", proof_id}}};
}

kappa::Decision abandon_proof(uint64_t proof_id, uint64_t index, state::Overlay& state) {
  ProofRecord proof = read_listed_proof(state, proof_id);
  proof.verdict = Verdict::unverifiable(causes::kForked);
  kappa::Decision outcome;
  add_effect(outcome, settle(std::move(proof), index, state));
  return outcome;
}

Status check_fold_act(const Request& act, const NetworkId& network_id) {
  if (act.tool == kPieceTool) {
    ARBITER_TRY(piece_from(act.event));
  } else if (act.tool == kTimeoutTool) {
    ARBITER_TRY(timeout_from(act.event));
  } else {
    ARBITER_ASSIGN(const SignedVerdict given, verdict_from(act.event));
    if (!crypto::verify(given.arbiter, given.message(network_id), given.signature))
      return invalid("the verdict's signature is wrong, or is for another network");
  }
  return {};
}

Result<kappa::Decision> apply_fold_act(const Request& act, uint64_t index, int64_t now_ms,
                                       state::Overlay& state) {
  Step step(index, now_ms, state);
  if (act.tool == kPieceTool) {
    ARBITER_ASSIGN(const Piece piece, piece_from(act.event));
    return step.add(piece);
  }
  if (act.tool == kTimeoutTool) {
    ARBITER_ASSIGN(const uint64_t proof_id, timeout_from(act.event));
    return step.time_out(proof_id);
  }
  ARBITER_ASSIGN(const SignedVerdict given, verdict_from(act.event));
  return step.add(given);
}

}  // namespace arbiter::ledger
