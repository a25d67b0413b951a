#include "engine/ledger/state_proof.h"

#include "engine/state/ics23.h"
#include "engine/state/memory_state.h"
#include "engine/state/recording_view.h"

namespace arbiter::ledger {

Result<StateProof> prove_query(std::string_view expression, const kappa::Context& context,
                               const SignedHeader& round, const state::View& state,
                               state::Tree& tree) {
  const state::RecordingView recorder(state);
  ARBITER_TRY(kappa::evaluate_query(expression, context, recorder));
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

Result<kappa::QueryResult> evaluate_proved(const StateProof& proof, const kappa::Context& context) {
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
                 kappa::evaluate_query(proof.expression, context, recorder));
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
