#include "engine/ledger/state_proof.h"

#include "engine/codec/json.h"
#include "engine/contracts/queries.h"
#include "engine/ledger/request.h"
#include "engine/ledger/versions.h"
#include "engine/state/ics23.h"
#include "engine/state/memory_state.h"
#include "engine/state/recording_view.h"

namespace arbiter::ledger {

Result<codec::Map> parse_question(std::string_view expression) {
  ARBITER_INVARIANT(is_question(expression));
  if (expression.size() > kappa::kMaxQueryBytes)
    return invalid("a question has at most {} bytes", kappa::kMaxQueryBytes);
  auto question = codec::parse_json(expression, kMaxEventNesting);
  if (!question) return question.error().located(expression);
  return std::move(*question->map());
}

Result<kappa::QueryResult> answer_query(std::string_view expression, const Genesis& genesis,
                                        int64_t now_ms, const state::View& state) {
  if (!is_question(expression)) {
    // Read only if it may be needed, since a proof has to carry every read.
    const bool may_read_mode = expression.find("mode") != std::string_view::npos;
    const std::optional<Version> active = may_read_mode ? find_active_version(state) : std::nullopt;
    kappa::Context context = genesis.context_at(now_ms);
    if (active) context.mode = active->terms.mode;
    return kappa::evaluate_query(expression, context, state);
  }
  ARBITER_ASSIGN(codec::Map question, parse_question(expression));
  const contracts::Accounts accounts(genesis.caller_names);
  ARBITER_ASSIGN(codec::Value value, answer_question(std::move(question), accounts, state));
  return kappa::QueryResult{.value = std::move(value)};
}

Result<StateProof> prove_query(std::string_view expression, const Genesis& genesis,
                               const SignedHeader& round, const state::View& state,
                               state::Tree& tree) {
  const state::RecordingView recorder(state);
  ARBITER_TRY(answer_query(expression, genesis, round.header.time_ms, recorder));
  if (recorder.reads().size() > kMaxProvedKeys) {
    return invalid("the expression reads {} keys, and a proof holds at most {}",
                   recorder.reads().size(), kMaxProvedKeys);
  }
  StateProof proof{std::string(expression), {}, round};
  for (const auto& [key, value] : recorder.reads()) {
    proof.reads.push_back({key, value.value_or(""), tree.prove(key, state)});
  }
  return proof;
}

Result<kappa::QueryResult> evaluate_proved(const StateProof& proof, const Genesis& genesis) {
  state::Diff proved;
  for (const ProvedKey& read : proof.reads) {
    if (!proved.empty() && proved.rbegin()->first >= read.key) {
      return invalid("its keys are repeated or out of order");
    }
    const auto value = state::verify_key_proof(proof.round.header.state_root, read.key, read.ics23);
    if (!value) return value.error().at("key " + codec::to_hex(read.key));
    if (value->value_or("") != read.value) {
      return invalid("key {}: the proof is of another value", codec::to_hex(read.key));
    }
    proved[read.key] = *value;
  }

  state::MemoryState state;
  state.apply(proved);
  const state::RecordingView recorder(state);
  ARBITER_ASSIGN(kappa::QueryResult result,
                 answer_query(proof.expression, genesis, proof.round.header.time_ms, recorder));
  if (recorder.reads() != proved)
    return invalid("its keys are not those that the expression reads");
  return result;
}

std::string encode_state_proof(const StateProof& proof) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(5).unsigned_integer(kStateProofFormat).text(proof.expression).array(proof.reads.size());
  for (const ProvedKey& read : proof.reads) {
    out.array(3).bytes(read.key).bytes(read.value).bytes(read.ics23);
  }
  write_signed_header(out, proof.round);
  write_handovers(out, proof.handovers);
  return bytes;
}

Result<StateProof> decode_state_proof(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kStateProofFormat, 5);
  StateProof proof{std::string(in.text())};
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(3);
    proof.reads.push_back(
        {std::string(in.bytes()), std::string(in.bytes()), std::string(in.bytes())});
  }
  proof.round = read_signed_header(in);
  proof.handovers = read_handovers(in);
  ARBITER_TRY(in.finish());
  return proof;
}

}  // namespace arbiter::ledger
