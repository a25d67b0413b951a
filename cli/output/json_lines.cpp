#include "cli/output/json_lines.h"

namespace arbiter::cli {
namespace {

using codec::List;
using codec::Map;
using codec::to_hex;

Map outcome_fields(const Outcome& outcome) {
  Map fields{{"admitted", outcome.admitted},
             {"rule", outcome.rule},
             {"reason", outcome.reason},
             {"detail", outcome.detail},
             {"effects", outcome.effects}};
  if (!outcome.report) return fields;
  for (const auto& [name, value] : outcome.report->to_map()) fields.set(name, value);
  return fields;
}

List explanation_list(const kappa::Explanation& explanation) {
  List traces;
  for (const kappa::RuleTrace& trace : explanation) {
    List values;
    for (const kappa::RuleTrace::TracedValue& traced : trace.values) {
      values.emplace_back(Map{{"expression", traced.expression}, {"value", traced.value}});
    }
    traces.emplace_back(Map{{"rule", trace.rule},
                            {"line", trace.line},
                            {"result", kappa::name_of(trace.result)},
                            {"term", trace.term},
                            {"values", std::move(values)}});
  }
  return traces;
}

}  // namespace

Map json_line(const Decision& decision) {
  Map line = outcome_fields(decision.outcome);
  if (decision.placement) {
    line.set("round_id", decision.placement->round_id);
    line.set("index", decision.placement->index);
    line.set("repeated", decision.placement->repeated);
  }
  if (decision.finality) line.set("finality", consensus::name_of(*decision.finality));
  if (!decision.receipt.empty()) line.set("receipt", codec::to_base64(decision.receipt));
  if (decision.explanation) line.set("explanation", explanation_list(*decision.explanation));
  return line;
}

Map json_line(const QueryAnswer& answer) {
  Map line = answer.reason.empty() ? Map{{"value", answer.value}}
                                   : Map{{"reason", answer.reason}, {"detail", answer.detail}};
  if (answer.round_id) line.set("round_id", *answer.round_id);
  if (!answer.proof) return line;
  List proofs;
  for (const ledger::ProvedKey& read : answer.proof->reads) {
    proofs.emplace_back(Map{
        {"key", to_hex(read.key)}, {"value", to_hex(read.value)}, {"ics23", to_hex(read.ics23)}});
  }
  line.set("expression", answer.proof->expression);
  line.set("state_root", to_hex(answer.proof->state_root));
  line.set("proofs", std::move(proofs));
  line.set("state_proof", codec::to_base64(answer.proof->document));
  return line;
}

Map json_line(const LedgerEntry& entry) {
  Map line = outcome_fields(entry.outcome);
  line.set("index", entry.index);
  line.set("round_id", entry.round_id);
  line.set("time_ms", entry.time_ms);
  line.set("request", ledger::to_map(entry.request));
  return line;
}

Map json_line(const Record& record) {
  Map line;
  for (const Map::Field& field : record) line.set(field.first, field.second);
  return line;
}

}  // namespace arbiter::cli
