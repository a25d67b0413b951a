#include "engine/ledger/proposal_events.h"

#include <algorithm>
#include <array>

#include "engine/codec/fields.h"
#include "engine/crypto/merkle_log.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/corpus.h"

namespace arbiter::ledger {
namespace {

using codec::FieldReader;
using crypto::Hash;
using crypto::PublicKey;

constexpr std::array<std::string_view, 3> kMotionNames = {"approve", "reject", "withdraw"};
constexpr std::array<std::string_view, 3> kNetworkModes = {"normal", "readonly", "admin"};

/// What an arbiter signs to say `statement` of a proposal.
std::string statement_message(std::string_view verb, const NetworkId& network_id,
                              const Hash& digest, std::string_view statement) {
  return fmt::format("arbiterd/proposal/{}/v1", verb)
      .append(network_id.view())
      .append(digest.view())
      .append(crypto::sha256(statement).view());
}

ActSigner signer_of(const crypto::SigningKey& key) {
  return {key.public_key(), [&key](std::string_view message) { return key.sign(message); }};
}

Status check_statement(const PublicKey& signer, const std::string& message,
                       const crypto::Signature& signature) {
  if (crypto::verify(signer, message, signature)) return {};
  return invalid("its signature is wrong, or is for another network");
}

std::string bounded_text(FieldReader& fields, std::string_view name, size_t max_bytes) {
  fields.require(name);
  std::string text = fields.text(name).value_or("");
  if (text.size() > max_bytes)
    fields.fail(name, fmt::format("it has {} bytes, and the limit is {}", text.size(), max_bytes));
  return text;
}

int64_t required_integer(FieldReader& fields, std::string_view name, int64_t min, int64_t max) {
  fields.require(name);
  return fields.integer(name, min, max).value_or(min);
}

std::string encoded_field(FieldReader& fields, std::string_view name) {
  std::optional<std::string> bytes =
      codec::from_base64(bounded_text(fields, name, kMaxRequestBytes));
  if (!bytes) fields.fail(name, "expected base64");
  return std::move(bytes).value_or("");
}

Activation activation_field(FieldReader& fields) {
  const std::optional<int64_t> round = fields.integer("round", 0, INT64_MAX);
  const std::optional<int64_t> epoch = fields.integer("epoch", 0, INT64_MAX);
  if (round && epoch) fields.fail("epoch", "a proposal names a round or an epoch, not both");
  if (round) return {Activation::Kind::kRound, static_cast<uint64_t>(*round)};
  if (epoch) return {Activation::Kind::kEpoch, static_cast<uint64_t>(*epoch)};
  return {};
}

TextId text_id_fields(FieldReader& fields, std::string_view root, std::string_view size,
                      size_t max_bytes) {
  const TextId id{fields.hex<Hash>(root), static_cast<uint64_t>(required_integer(
                                              fields, size, 0, static_cast<int64_t>(max_bytes)))};
  // Any other root is held to its parts as they come.
  if (id.size_bytes == 0 && id != TextId::of("")) fields.fail(root, "it is not an empty text's");
  return id;
}

Result<ProposalAct> read_propose_act(FieldReader& fields, const NetworkId* network_id) {
  Proposal proposal{fields.hex<PublicKey>("proposer"),
                    required_integer(fields, "time_ms", 0, INT64_MAX),
                    static_cast<uint64_t>(required_integer(fields, "base", 0, INT64_MAX)),
                    {text_id_fields(fields, "rules_root", "rules_bytes", kappa::kMaxSourceBytes),
                     text_id_fields(fields, "corpus_root", "corpus_bytes", kMaxCorpusBytes),
                     bounded_text(fields, "mode", kMaxRequestNameBytes),
                     static_cast<int>(required_integer(fields, "engine_version",
                                                       kappa::kEngineVersion, INT32_MAX))},
                    bounded_text(fields, "scope", kMaxScopeBytes),
                    activation_field(fields),
                    bounded_text(fields, "note", kMaxNoteBytes)};
  const std::string& mode = proposal.terms.mode;
  if (std::find(kNetworkModes.begin(), kNetworkModes.end(), mode) == kNetworkModes.end()) {
    fields.fail("mode",
                fmt::format("{} is not one of: normal, readonly, admin", diagnostics::quote(mode)));
  }
  const auto signature = fields.hex<crypto::Signature>("signature");
  ARBITER_TRY(fields.finish());
  if (network_id != nullptr) {
    ARBITER_TRY(check_statement(proposal.proposer,
                                statement_message("propose", *network_id, proposal.digest(), ""),
                                signature));
  }
  return ProposalAct(ProposeAct{std::move(proposal)});
}

Result<ProposalAct> read_text_part_act(FieldReader& fields, bool checks_path) {
  TextPartAct act{text_id_fields(fields, "root", "bytes", kMaxCorpusBytes),
                  static_cast<uint64_t>(required_integer(fields, "number", 0, INT32_MAX)),
                  encoded_field(fields, "part")};
  fields.require("path");
  const codec::List* listed = fields.list("path");
  ARBITER_TRY(fields.finish());
  if (!checks_path) return ProposalAct(std::move(act));

  std::vector<Hash> path;
  for (const codec::Value& item : *listed) {
    const auto hash = Hash::from_hex(item.text() != nullptr ? *item.text() : "");
    if (!hash) return invalid("event.path: expected hashes, as 64 lower-case hex digits");
    path.push_back(*hash);
  }
  if (act.number >= act.text.parts() ||
      act.part.size() !=
          std::min<uint64_t>(kTextPartBytes, act.text.size_bytes - act.number * kTextPartBytes) ||
      !crypto::verify_inclusion(act.number, act.text.parts(), crypto::hash_leaf(act.part), path,
                                act.text.root)) {
    return invalid("this is not part {} of the text that it names", act.number);
  }
  return ProposalAct(std::move(act));
}

Result<ProposalAct> read_parity_act(FieldReader& fields, const NetworkId* network_id) {
  ParityAct act{fields.hex<PublicKey>("arbiter"), fields.hex<Hash>("proposal")};
  const std::string finding = encoded_field(fields, "finding");
  const auto signature = fields.hex<crypto::Signature>("signature");
  ARBITER_TRY(fields.finish());
  if (network_id != nullptr) {
    ARBITER_TRY(check_statement(
        act.arbiter, statement_message("report", *network_id, act.digest, finding), signature));
  }
  Result<Finding> decoded = decode_finding(finding);
  if (!decoded) return decoded.error().at("event.finding");
  act.finding = *std::move(decoded);
  return ProposalAct(std::move(act));
}

Result<ProposalAct> read_motion_act(FieldReader& fields, const NetworkId* network_id) {
  MotionAct act{fields.hex<PublicKey>("arbiter"), fields.hex<Hash>("proposal")};
  const std::string verb = bounded_text(fields, "motion", kMaxRequestNameBytes);
  const auto* named = std::find(kMotionNames.begin(), kMotionNames.end(), verb);
  if (named == kMotionNames.end()) fields.fail("motion", "expected approve, reject or withdraw");
  act.reason = bounded_text(fields, "reason", kMaxNoteBytes);
  const auto signature = fields.hex<crypto::Signature>("signature");
  ARBITER_TRY(fields.finish());
  act.motion = static_cast<Motion>(named - kMotionNames.begin());
  if (network_id != nullptr) {
    ARBITER_TRY(check_statement(
        act.arbiter, statement_message(verb, *network_id, act.digest, act.reason), signature));
  }
  return ProposalAct(std::move(act));
}

}  // namespace

std::string_view name_of(Motion motion) {
  return kMotionNames.at(static_cast<size_t>(motion));
}

Result<ProposalAct> read_proposal_act(const Request& act, const NetworkId* network_id) {
  const codec::Value document(act.event);
  FieldReader fields(document, "event");
  if (act.tool == kProposeTool) return read_propose_act(fields, network_id);
  if (act.tool == kTextPartTool) return read_text_part_act(fields, network_id != nullptr);
  return act.tool == kParityTool ? read_parity_act(fields, network_id)
                                 : read_motion_act(fields, network_id);
}

Status check_proposal_act(const Request& act, const NetworkId& network_id) {
  ARBITER_TRY(read_proposal_act(act, &network_id));
  return {};
}

Request proposal_request(const crypto::SigningKey& key, const NetworkId& network_id,
                         const Proposal& proposal) {
  return proposal_request(signer_of(key), network_id, proposal);
}

Request proposal_request(const ActSigner& signer, const NetworkId& network_id,
                         const Proposal& proposal) {
  const Terms& terms = proposal.terms;
  codec::Map event{
      {"proposer", proposal.proposer.hex()},
      {"time_ms", proposal.time_ms},
      {"base", proposal.base},
      {"rules_root", terms.rules.root.hex()},
      {"rules_bytes", terms.rules.size_bytes},
      {"corpus_root", terms.corpus.root.hex()},
      {"corpus_bytes", terms.corpus.size_bytes},
      {"mode", terms.mode},
      {"engine_version", terms.engine_version},
      {"scope", proposal.scope},
      {"note", proposal.note},
      {"signature",
       signer.sign(statement_message("propose", network_id, proposal.digest(), "")).hex()}};
  const Activation& activation = proposal.activation;
  if (activation.kind != Activation::Kind::kOnApproval)
    event.set(activation.kind == Activation::Kind::kRound ? "round" : "epoch", activation.at);
  return {.tool = std::string(kProposeTool), .event = std::move(event)};
}

std::vector<Request> text_part_requests(std::string_view text) {
  std::vector<Request> requests;
  if (text.empty()) return requests;
  const std::vector<std::string> parts = split_text(text);
  const crypto::LogSegment tree({}, crypto::leaves_of(parts));
  for (size_t number = 0; number < parts.size(); ++number) {
    codec::List path;
    for (const Hash& hash : tree.inclusion_proof(number)) path.emplace_back(hash.hex());
    requests.push_back({.tool = std::string(kTextPartTool),
                        .event = {{"root", tree.root().hex()},
                                  {"bytes", text.size()},
                                  {"number", number},
                                  {"part", codec::to_base64(parts[number])},
                                  {"path", std::move(path)}}});
  }
  return requests;
}

Request parity_request(const crypto::SigningKey& key, const NetworkId& network_id,
                       const Hash& digest, const Finding& report) {
  const std::string finding = encode_finding(report);
  return {.tool = std::string(kParityTool),
          .event = {{"arbiter", key.public_key().hex()},
                    {"proposal", digest.hex()},
                    {"finding", codec::to_base64(finding)},
                    {"signature",
                     key.sign(statement_message("report", network_id, digest, finding)).hex()}}};
}

Request motion_request(const crypto::SigningKey& key, const NetworkId& network_id,
                       const Hash& digest, Motion motion, std::string_view reason) {
  return motion_request(signer_of(key), network_id, digest, motion, reason);
}

Request motion_request(const ActSigner& signer, const NetworkId& network_id, const Hash& digest,
                       Motion motion, std::string_view reason) {
  const std::string message = statement_message(name_of(motion), network_id, digest, reason);
  return {.tool = std::string(kMotionTool),
          .event = {{"arbiter", signer.key.hex()},
                    {"proposal", digest.hex()},
                    {"motion", name_of(motion)},
                    {"reason", reason},
                    {"signature", signer.sign(message).hex()}}};
}

}  // namespace arbiter::ledger
