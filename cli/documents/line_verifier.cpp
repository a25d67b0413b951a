#include "cli/documents/line_verifier.h"

#include "cli/output/contract_report.h"
#include "cli/output/json_lines.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/contracts/requests.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/settlement.h"

namespace arbiter::cli {
namespace {

using diagnostics::quote;

Result<std::string> proof_bytes(const codec::Map& line, std::string_view name) {
  if (const std::string* text = line.find(name)->text()) {
    if (auto bytes = codec::from_base64(*text)) return *std::move(bytes);
  }
  return invalid("{} is not base64", quote(name));
}

std::string shown(const codec::Value& value) {
  if (value.text() != nullptr) return quote(*value.text());
  const std::string json = codec::to_json(value);
  return json.size() <= 200 ? diagnostics::printable(json) : quote(json);
}

/// Reading the line made its text NFC, which a proved expression or detail need not be.
bool is_same(const codec::Value& stated, const codec::Value& proved) {
  return stated == proved ||
         (proved.text() != nullptr && stated == codec::Value(codec::to_nfc(*proved.text())));
}

Status compare(const codec::Map& line, const codec::Map& proved, std::string_view proof_name) {
  for (const auto& [name, stated] : line) {
    const codec::Value* value = proved.find(name);
    if (value == nullptr)
      return invalid("the {} does not prove a field {}", proof_name, quote(name));
    if (!is_same(stated, *value)) {
      return invalid("{} is {}, but the {} proves {}", quote(name), shown(stated), proof_name,
                     shown(*value));
    }
  }
  return {};
}

}  // namespace

Result<std::optional<LedgerEntry>> LineVerifier::verify(const codec::Map& line) {
  if (line.find("receipt") != nullptr) {
    ARBITER_ASSIGN(LedgerEntry entry, verify_decision(line));
    return std::optional(std::move(entry));
  }
  if (line.find("state_proof") != nullptr) {
    ARBITER_TRY(verify_query(line));
    return std::optional<LedgerEntry>();
  }
  if (line.find("State-Root") != nullptr)
    return invalid("this is a proof of fold, which `arbiter fold verify` checks");
  return invalid(
      "there is no \"receipt\" or \"state_proof\"; print them with `admit --json --receipts`, "
      "`receipt --json` or `query --json --prove`");
}

Result<LedgerEntry> LineVerifier::verify_decision(const codec::Map& line) {
  ARBITER_ASSIGN(std::string bytes, proof_bytes(line, "receipt"));
  ARBITER_ASSIGN(const ledger::VerifiedReceipt proved, verifier_.verify_receipt(bytes));
  // Whether this was a retry is a fact of the call, not of the ledger.
  const codec::Value* repeated = line.find("repeated");
  if (repeated != nullptr && repeated->boolean() == nullptr) {
    return invalid("\"repeated\" must be true or false");
  }
  const Placement placement{proved.entry.round_id, proved.entry.index,
                            repeated != nullptr && *repeated->boolean()};
  const Decision decision{outcome_of(proved.entry.outcome), placement, proved.finality,
                          std::move(bytes)};
  const ledger::Request& request = proved.entry.request;
  codec::Map fields =
      contracts::operation_kind(request.tool) ? json_line(decision, request) : json_line(decision);
  if (is_act(request)) {
    for (auto& [name, value] : ledger::settlement_in(proved.entry.outcome))
      fields.set(name, std::move(value));
  }
  fields.set("request", ledger::to_map(request));
  ARBITER_TRY(compare(line, fields, "receipt"));
  ++receipts_;
  return LedgerEntry{placement.index, placement.round_id, proved.header.time_ms, request,
                     decision.outcome};
}

Status LineVerifier::verify_query(const codec::Map& line) {
  ARBITER_ASSIGN(std::string bytes, proof_bytes(line, "state_proof"));
  ARBITER_ASSIGN(const ledger::VerifiedQuery proved, verifier_.verify_state_proof(bytes));
  ARBITER_ASSIGN(ledger::StateProof document, ledger::decode_state_proof(bytes));
  QueryAnswer answer = answer_of(proved.result);
  answer.round_id = proved.header.round_id;
  answer.proof = {proved.expression, std::string(proved.header.state_root.view()),
                  std::move(document.reads), std::move(bytes)};
  ARBITER_TRY(compare(line, json_line(answer), "state proof"));
  ++state_proofs_;
  return {};
}

}  // namespace arbiter::cli
