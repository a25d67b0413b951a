#include "engine/ledger/state_proof.h"

#include <functional>

#include "engine/state/ics23.h"

namespace arbiter::ledger {
namespace {

/// Notes each key that is read. A query never scans.
class Recorder final : public state::View {
 public:
  using Lookup = std::function<std::optional<std::string>(std::string_view)>;

  explicit Recorder(Lookup lookup) : lookup_(std::move(lookup)) {}

  std::optional<std::string> get(std::string_view key) const override {
    return reads_[std::string(key)] = lookup_(key);
  }

  std::vector<state::Item> scan(std::string_view, std::string_view, size_t) const override {
    diagnostics::invariant_failed("a query reads single keys", __FILE__, __LINE__);
  }

  const state::Diff& reads() const { return reads_; }

 private:
  Lookup lookup_;
  mutable state::Diff reads_;
};

}  // namespace

Result<StateProof> prove_query(std::string_view expression, const kappa::Context& context,
                               const SignedHeader& round, const state::View& state,
                               state::Tree& tree) {
  const Recorder recorder([&](std::string_view key) { return state.get(key); });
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

  const Recorder recorder([&](std::string_view key) {
    const auto found = proved.find(key);
    return found != proved.end() ? found->second : std::nullopt;
  });
  ARBITER_ASSIGN(kappa::QueryResult result,
                 kappa::evaluate_query(proof.expression, context, recorder));
  if (recorder.reads() != proved)
    return invalid("its keys are not those that the expression reads");
  return result;
}

std::string encode_state_proof(const StateProof& proof) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(4).unsigned_integer(kStateProofFormat).text(proof.expression).array(proof.reads.size());
  for (const ProvedKey& read : proof.reads) {
    out.array(3).bytes(read.key).bytes(read.value).bytes(read.ics23);
  }
  write_signed_header(out, proof.round);
  return bytes;
}

Result<StateProof> decode_state_proof(std::string_view bytes) {
  codec::CborReader in(bytes);
  const size_t parts = in.array();
  if (const uint64_t format = in.unsigned_integer(); in.ok() && format != kStateProofFormat) {
    return invalid("it has format {}, and this version reads format {}", format, kStateProofFormat);
  }
  if (parts != 4) in.fail("it does not have four parts");
  StateProof proof{std::string(in.text())};
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(3);
    proof.reads.push_back(
        {std::string(in.bytes()), std::string(in.bytes()), std::string(in.bytes())});
  }
  proof.round = read_signed_header(in);
  ARBITER_TRY(in.finish());
  return proof;
}

}  // namespace arbiter::ledger
