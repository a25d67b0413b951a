#include "engine/ledger/fold_proof.h"

#include <algorithm>

#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/crypto/sha256.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::ledger {
namespace {

constexpr std::string_view kFormatTrailer = "Proof-Format";
constexpr std::string_view kSignatureScheme = "ed25519:";

template <typename Proof, typename Visit>
void for_each_claim(Proof& proof, const Visit& visit) {
  visit("Ledger-Start", proof.ledger_start);
  visit("Ledger-End", proof.ledger_end);
  visit("Ledger-Head", proof.ledger_head);
  visit("Fold-Id", proof.fold_id);
  visit("Fold-Root", proof.fold_root);
  visit("Policy-Root", proof.policy_root);
  visit("Start-Root", proof.start_root);
  visit("State-Root", proof.state_root);
  visit("Fold-Engine", proof.fold_engine);
  visit("Fold-Math", proof.fold_math);
  visit("Fold-RNG", proof.fold_rng);
  visit("Skipped", proof.skipped);
}

codec::Map unsigned_document(const FoldProof& proof) {
  codec::Map document{{std::string(kFormatTrailer), kFoldProofFormat}};
  for (auto& [name, value] : proof.claims()) document.set(name, std::move(value));
  return document;
}

std::string proof_message(const FoldProof& proof, const NetworkId& network_id) {
  return std::string("arbiterd/fold-proof/v1")
      .append(network_id.view())
      .append(crypto::sha256(codec::to_json(unsigned_document(proof))).view());
}

bool holds(std::string_view text, std::string_view message) {
  if (!text.starts_with(kSignatureScheme)) return false;
  text.remove_prefix(kSignatureScheme.size());
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos) return false;
  const auto key = crypto::PublicKey::from_hex(text.substr(0, colon));
  const auto signature = crypto::Signature::from_hex(text.substr(colon + 1));
  return key && signature && crypto::verify(*key, message, *signature);
}

struct ClaimReader {
  codec::FieldReader& fields;

  void operator()(std::string_view name, uint64_t& number) const {
    fields.require(name);
    number = fields.integer(name, 0, INT64_MAX).value_or(0);
  }
  void operator()(std::string_view name, std::string& text) const {
    fields.require(name);
    text = fields.text(name).value_or("");
    if (text.size() > kMaxTrailerBytes)
      fields.fail(name, fmt::format("it is longer than {} bytes", kMaxTrailerBytes));
  }
};

std::vector<std::string> read_signatures(codec::FieldReader& fields) {
  std::vector<std::string> signatures;
  const codec::List* list = fields.list("Signatures");
  if (list == nullptr) return signatures;
  for (const codec::Value& item : *list) {
    if (item.text() == nullptr || item.text()->size() > kMaxTrailerBytes ||
        signatures.size() == kMaxProofSignatures) {
      fields.fail("Signatures", fmt::format("expected at most {} strings of at most {} bytes",
                                            kMaxProofSignatures, kMaxTrailerBytes));
      break;
    }
    signatures.push_back(*item.text());
  }
  return signatures;
}

}  // namespace

std::vector<codec::Map::Field> FoldProof::claims() const {
  std::vector<codec::Map::Field> fields;
  for_each_claim(*this,
                 [&](const char* name, const auto& value) { fields.emplace_back(name, value); });
  return fields;
}

codec::Value FoldProof::to_value() const {
  codec::Map document = unsigned_document(*this);
  document.set("Signatures", codec::List(signatures.begin(), signatures.end()));
  return document;
}

std::string FoldProof::to_trailers() const {
  std::string text = fmt::format("{}: {}", kFormatTrailer, kFoldProofFormat);
  const auto add = [&](const char* name, const auto& value) {
    text += fmt::format("\n{}: {}", name, diagnostics::printable(fmt::format("{}", value)));
  };
  for_each_claim(*this, add);
  for (const std::string& signature : signatures) add("Signatures", signature);
  return text;
}

void FoldProof::sign(const crypto::SigningKey& key, const NetworkId& network_id) {
  signatures.push_back(fmt::format("{}{}:{}", kSignatureScheme, key.public_key().hex(),
                                   key.sign(proof_message(*this, network_id)).hex()));
}

bool FoldProof::signatures_hold(const NetworkId& network_id) const {
  const std::string message = proof_message(*this, network_id);
  return std::all_of(signatures.begin(), signatures.end(),
                     [&](const std::string& signature) { return holds(signature, message); });
}

Result<FoldProof> read_fold_proof(const codec::Value& document) {
  codec::FieldReader fields(document);
  const int64_t format = fields.integer(kFormatTrailer, 0, INT64_MAX).value_or(kFoldProofFormat);
  if (format != kFoldProofFormat) {
    return invalid("{}: this version reads format {}, not {}", kFormatTrailer, kFoldProofFormat,
                   format);
  }
  FoldProof proof;
  for_each_claim(proof, ClaimReader{fields});
  proof.signatures = read_signatures(fields);
  ARBITER_TRY(fields.finish());
  return proof;
}

}  // namespace arbiter::ledger
