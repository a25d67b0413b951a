#include "bench/gas_contracts.h"

#include <set>

#include "bench/workloads/vrf_proofs.h"
#include "engine/codec/json.h"
#include "engine/crypto/ed25519.h"
#include "engine/ivm/format/norito.h"
#include "engine/kotodama/compiler.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

/// Nearly the most that a JSON value or an argument can have.
constexpr size_t kLargeInputBytes = 59'000;
constexpr size_t kProofsInBatch = 4;

Result<codec::Value> json_beside(std::filesystem::path source, std::string_view suffix) {
  if (!std::filesystem::exists(source.replace_extension(suffix))) return codec::Value(codec::Map());
  ARBITER_ASSIGN(const std::string text, host::read_file(source, kotodama::kMaxSourceBytes));
  const auto value = codec::parse_json(text);
  if (!value || value->map() == nullptr) return invalid("{} is no JSON object", source.string());
  return *value;
}

std::string blob_text(std::string_view bytes) {
  return "0x" + codec::to_hex(bytes);
}

/// Many small values, which take the most time and memory for their size.
codec::Map dense_document() {
  return {{"a", 1}, {"list", codec::List(kLargeInputBytes / 4, codec::List{0})}};
}

std::string frame_signature_batch(std::string_view message, const crypto::SigningKey& signer) {
  namespace norito = ivm::norito;
  const crypto::Signature signature = signer.sign(message);
  std::string item;
  for (const std::string_view bytes : {message, signature.view(), signer.public_key().view()}) {
    item += norito::field(norito::field(bytes));
  }
  std::string list = norito::little_endian(kProofsInBatch);
  for (size_t i = 0; i < kProofsInBatch; ++i) list += norito::field(item);
  return norito::frame(norito::Schema("ivm::signature::Ed25519BatchRequest"),
                       norito::field(std::string(32, '\0')) + norito::field(list));
}

}  // namespace

Result<std::vector<GasContract>> compile_gas_contracts() {
  const std::filesystem::directory_iterator folder(ARBITERD_ROOT "/bench/gas");
  std::vector<GasContract> contracts;
  for (const auto& path : std::set<std::filesystem::path>(begin(folder), end(folder))) {
    if (path.extension() != ".ko") continue;
    ARBITER_ASSIGN(const std::string source, host::read_file(path, kotodama::kMaxSourceBytes));
    const kotodama::Compilation compiled =
        kotodama::compile(source, {.lints = kotodama::Lints::kSkip, .max_cycles = UINT32_MAX});
    if (!compiled.artifact) {
      return invalid("{}", render(compiled.diagnostics, path.string(), source));
    }
    GasContract& contract = contracts.emplace_back(GasContract{compiled.artifact->bytes});
    ARBITER_ASSIGN(contract.genesis, json_beside(path, ".genesis.json"));
    ARBITER_ASSIGN(contract.arguments, json_beside(path, ".json"));
  }
  return contracts;
}

codec::Map common_gas_arguments() {
  Random random;
  const std::string small = random_hex(random, 32);
  const crypto::SigningKey signer(*crypto::Seed::from_bytes(small));
  const ProvenInput in_g2(ivm::kVrfProofInG2, small, random);
  const ProvenInput in_g1(ivm::kVrfProofInG1, small, random);
  // Each is a consonant and a combining mark, which NFC must look at and cannot join.
  std::string accented;
  while (accented.size() < 500) accented += "q\u0301";
  return {{"small", small},
          {"large", random_hex(random, kLargeInputBytes)},
          {"document", dense_document()},
          {"document_text", codec::to_json(dense_document())},
          {"accented", accented},
          {"ed25519_key", blob_text(signer.public_key().view())},
          {"signature", blob_text(signer.sign(small).view())},
          {"signatures", blob_text(frame_signature_batch(small, signer))},
          // The generators of the two curves. A wrong signature takes as long as a right one.
          {"secp256k1_key", "0x0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"},
          {"sm2_key", "0x0232c4ae2c1f1981195f9904466a39c9948fe30bbff2660be1715a4589334c74c7"},
          {"wrong_signature", random_hex(random, 64)},
          {"key_1", blob_text(in_g2.key)},
          {"proof_1", blob_text(in_g2.proof)},
          {"key_2", blob_text(in_g1.key)},
          {"proof_2", blob_text(in_g1.proof)},
          {"proofs", blob_text(frame_vrf_batch(std::vector(kProofsInBatch, in_g2)))}};
}

}  // namespace arbiter::bench
