#include "engine/ledger/draw.h"

#include "engine/codec/fields.h"
#include "engine/crypto/ecvrf.h"
#include "engine/crypto/merkle_log.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/lists.h"

namespace arbiter::ledger {
namespace {

/// Shows that a hash is an entry's: it lies in an earlier ledger, which a certified one extends.
struct DrawWitness {
  uint64_t ledger_size = 0;
  crypto::Hash ledger_root;
  std::vector<crypto::Hash> inclusion_proof;
  std::vector<crypto::Hash> link;
  SignedHeader anchor;

  bool leads_to_anchor(uint64_t index, const crypto::Hash& hash) const {
    return crypto::verify_inclusion(index, ledger_size, hash, inclusion_proof, ledger_root) &&
           crypto::verify_consistency(ledger_size, anchor.header.ledger_size, ledger_root,
                                      anchor.header.ledger_root, link);
  }
};

std::string encode_witness(const DrawWitness& witness) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(6).unsigned_integer(kDrawWitnessFormat);
  out.unsigned_integer(witness.ledger_size).bytes(witness.ledger_root.view());
  write_hashes(out, witness.inclusion_proof);
  write_hashes(out, witness.link);
  write_signed_header(out, witness.anchor);
  return codec::to_base64(bytes);
}

std::optional<DrawWitness> decode_witness(std::string_view text) {
  const std::string bytes = codec::from_base64(text).value_or("");
  codec::CborReader in(bytes);
  in.versioned_array(kDrawWitnessFormat, 6);
  DrawWitness witness{in.unsigned_integer(), in.fixed<crypto::Hash>(), read_hashes(in),
                      read_hashes(in), read_signed_header(in)};
  return in.finish() ? std::optional(std::move(witness)) : std::nullopt;
}

/// The first 64 bits, less the one that would make the number negative.
int64_t vrf_number(const crypto::VrfOutput& output) {
  return static_cast<int64_t>(codec::from_big_endian(output.view()) & INT64_MAX);
}

/// The message goes into the ledger, so it takes no wording from other modules.
Status check_draw(const Network& network, const codec::Value& draw, const state::View& state) {
  codec::FieldReader fields(draw);
  const std::optional<std::string> name = fields.text("key");
  const std::optional<int64_t> index = fields.integer("entry", 0, INT64_MAX);
  const auto hash = fields.hex<crypto::Hash>("hash");
  const auto proof = fields.hex<crypto::VrfProof>("proof");
  const std::optional<int64_t> claimed = fields.integer(kappa::kVrfField, 0, INT64_MAX);
  const std::optional<DrawWitness> witness = decode_witness(fields.text("witness").value_or(""));
  if (!fields.finish() || !name || !index || !claimed || !witness) {
    return invalid(
        "a draw has a well-formed key, entry, hash, proof, vrf and witness, and no more");
  }

  const auto key = network.genesis.draw_keys.find(*name);
  if (key == network.genesis.draw_keys.end()) return invalid("genesis has no such draw key");
  if (!witness->leads_to_anchor(*index, hash))
    return invalid("the witness does not show that this is the hash of entry {}", *index);
  const std::optional<crypto::VrfOutput> output =
      crypto::vrf_verify(key->second, hash.view(), proof);
  if (!output) return invalid("the proof is not this key's for entry {}", *index);
  if (vrf_number(*output) != *claimed) return invalid("vrf is not the output of the proof");

  const SignedHeader& anchor = witness->anchor;
  const consensus::ArbiterSet arbiters = set_of(read_roster(state).arbiters);
  if (anchor.header.ids() != network.ids() ||
      !arbiters.check_certificate(anchor.header.ballot(), anchor.votes)) {
    return invalid("the witness's round is not certified by this network's present arbiters");
  }
  return {};
}

}  // namespace

Result<codec::Map> make_draw(std::string_view key_name, const crypto::SigningKey& key,
                             const Receipt& receipt, const SignedHeader& anchor,
                             std::span<const crypto::Hash> link) {
  ARBITER_ASSIGN(const Entry entry, decode_entry(receipt.entry));
  const crypto::Hash hash = crypto::hash_leaf(receipt.entry);
  const Header& round = receipt.round.header;
  const DrawWitness witness{round.ledger_size,
                            round.ledger_root,
                            receipt.inclusion_proof,
                            {link.begin(), link.end()},
                            anchor};
  if (!witness.leads_to_anchor(entry.index, hash)) {
    return invalid("entry {} is not shown to be in the ledger of round {}", entry.index,
                   anchor.header.round_id);
  }
  const crypto::VrfProof proof = crypto::vrf_prove(key, hash.view());
  const auto output = crypto::vrf_verify(key.public_key(), hash.view(), proof);
  ARBITER_INVARIANT(output.has_value());
  return codec::Map{{"key", key_name},
                    {"entry", entry.index},
                    {"hash", hash.hex()},
                    {"proof", proof.hex()},
                    {std::string(kappa::kVrfField), vrf_number(*output)},
                    {"witness", encode_witness(witness)}};
}

std::optional<kappa::Decision> refuse_false_draw(const Network& network, const Request& request,
                                                 const state::View& state) {
  const codec::Value* draw = request.event.find(kappa::kDrawField);
  if (draw == nullptr || draw->map() == nullptr || draw->map()->find(kappa::kVrfField) == nullptr ||
      network.trusts_draws) {
    return std::nullopt;
  }
  const Status checked = check_draw(network, *draw, state);
  if (checked) return std::nullopt;
  return kappa::Decision{.reason = kappa::Reason::kInvalidDraw, .detail = checked.error().message};
}

}  // namespace arbiter::ledger
