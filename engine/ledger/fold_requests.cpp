#include "engine/ledger/fold_requests.h"

#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/fold_records.h"

namespace arbiter::ledger {
namespace {

using diagnostics::quote;
using echolua::elc::Program;

/// What the event leaves of a request, for a caller, an id, a rule version and their framing.
constexpr size_t kMaxEventBytes = kMaxRequestBytes - 1024;

std::string base64_field(codec::FieldReader& fields, std::string_view name) {
  const std::optional<std::string> bytes = codec::from_base64(fields.text(name).value_or(""));
  if (!bytes) fields.fail(name, "it is not base64");
  return bytes.value_or("");
}

Result<codec::List> register_fold(const kappa::Inputs& request, uint64_t index,
                                  state::Overlay& state) {
  ARBITER_ASSIGN(const Registration asked, read_registration(request.event));
  const FoldRecord fold{asked.name,
                        index,
                        std::string(request.caller),
                        asked.program.fold_root(),
                        asked.fuel_per_entry,
                        asked.max_state_bytes};
  if (const std::optional<FoldRecord> first = read_fold(state, fold.name)) {
    if (first->owner != fold.owner || first->fold_root != fold.fold_root ||
        first->fuel_per_entry != fold.fuel_per_entry ||
        first->max_state_bytes != fold.max_state_bytes) {
      return invalid("entry {} took the name {} for {}, and a fold is never replaced", first->index,
                     quote(fold.name), quote(first->owner));
    }
  } else if (read_fold_counts(state).folds == kMaxFolds) {
    return invalid("there are {} folds, which is the limit", kMaxFolds);
  } else {
    write_fold(fold, state);
  }
  return codec::List{request.tool, fold.name, fold_root_text(fold.fold_root)};
}

Result<codec::List> submit_proof(const kappa::Inputs& request, uint64_t index, int64_t now_ms,
                                 state::Overlay& state) {
  ARBITER_ASSIGN(const FoldProof proof, read_submission(request.event));
  const ProofRecord record{index,
                           proof.fold_id,
                           proof.ledger_start,
                           proof.ledger_end,
                           proof.state_root,
                           read_fold(state, proof.fold_id).has_value(),
                           now_ms + kProofTimeoutMs};
  if (read_queue(state, record.queue()).size() == kMaxPendingProofs) {
    return invalid("{} proofs of this fold await their verdicts, which is the limit",
                   kMaxPendingProofs);
  }
  write_proof(record, state);
  return codec::List{request.tool, proof.fold_id, index};
}

}  // namespace

std::string fold_root_text(const crypto::Hash& fold_root) {
  return "sha256:" + fold_root.hex();
}

Result<Request> registration_request(const Registration& registration) {
  const Program& program = registration.program;
  const std::string elc = program.encode();
  Request request{.tool = std::string(kappa::kRegisterFoldTool),
                  .event = {{"name", registration.name},
                            {"fold_root", fold_root_text(program.fold_root())},
                            {"fuel_per_entry", registration.fuel_per_entry},
                            {"max_state_bytes", registration.max_state_bytes},
                            {"elc", codec::to_base64(elc)}}};
  const auto fits = [&] { return codec::to_json(request.event).size() <= kMaxEventBytes; };
  if (!fits()) {
    return invalid("it compiles to {} bytes, which in base64 do not fit a request: the limit is {}",
                   elc.size(), kMaxEventBytes);
  }
  if (!program.source_map().functions.empty()) {
    request.event.set("source_map", codec::to_base64(encode_source_map(program.source_map(),
                                                                       program.fold_root())));
    if (!fits()) request.event.erase("source_map");
  }
  return request;
}

Request submission_request(const FoldProof& proof) {
  return {.tool = std::string(kappa::kSubmitProofTool),
          .event = {{"name", proof.fold_id}, {"proof", proof.to_value()}}};
}

Result<Registration> read_registration(const codec::Map& event) {
  const codec::Value document(event);
  codec::FieldReader fields(document, "event");
  // None has a default here, or a rule that tests it would not see what applies.
  for (const auto* name : {"name", "fold_root", "fuel_per_entry", "max_state_bytes", "elc"})
    fields.require(name);
  const std::string name = fields.text("name").value_or("");
  if (name.empty() || name.size() > kMaxFoldNameBytes)
    fields.fail("name", fmt::format("a fold's name has 1 to {} bytes", kMaxFoldNameBytes));
  const std::optional<std::string> fold_root = fields.text("fold_root");
  const auto fuel = fields.integer("fuel_per_entry", 1, kMaxFuelPerEntry);
  const auto state_bytes = fields.integer("max_state_bytes", 1, kMaxStateBytes);
  const std::string elc = base64_field(fields, "elc");
  const std::string source_map = base64_field(fields, "source_map");
  ARBITER_TRY(fields.finish());

  if (const std::string actual = fold_root_text(crypto::sha256(elc)); fold_root != actual)
    return invalid("event.fold_root: that of event.elc is {}", actual);
  Result<Program> program = Program::from_bytes(elc, source_map);
  if (!program) return program.error().at("event.elc");
  if (program->module().profile != echolua::Profile::kFold)
    return invalid("event.elc: it is a script, and must be of the fold profile");
  return Registration{name, *std::move(program), static_cast<uint64_t>(*fuel),
                      static_cast<uint64_t>(*state_bytes)};
}

Result<FoldProof> read_submission(const codec::Map& event) {
  const codec::Value document(event);
  codec::FieldReader fields(document, "event");
  for (const auto* name : {"name", "proof"}) fields.require(name);
  const std::optional<std::string> name = fields.text("name");
  const codec::Value* claimed = fields.any("proof");
  ARBITER_TRY(fields.finish());
  Result<FoldProof> proof = read_fold_proof(*claimed);
  if (!proof) return proof.error().at("event.proof");
  if (name != proof->fold_id) return invalid("event.name: it must be the proof's Fold-Id");
  return proof;
}

Status check_fold_request(const Request& request) {
  if (request.tool == kappa::kRegisterFoldTool) ARBITER_TRY(read_registration(request.event));
  if (request.tool == kappa::kSubmitProofTool) ARBITER_TRY(read_submission(request.event));
  return {};
}

Result<codec::List> apply_fold_request(const kappa::Inputs& request, uint64_t index, int64_t now_ms,
                                       state::Overlay& state) {
  if (request.tool == kappa::kRegisterFoldTool) return register_fold(request, index, state);
  return submit_proof(request, index, now_ms, state);
}

}  // namespace arbiter::ledger
