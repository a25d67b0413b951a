#include "cli/output/contract_report.h"

#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

codec::Value field_or_null(const codec::Value& object, std::string_view name) {
  const codec::Value* member = object.map() != nullptr ? object.map()->find(name) : nullptr;
  return member != nullptr ? *member : codec::Value();
}

std::string describe_change(const codec::Value& change) {
  std::string text = readable(field_or_null(change, "type"));
  if (change.map() == nullptr) return text;
  for (const auto& [name, value] : *change.map()) {
    if (name != "type") text += " " + diagnostics::printable(name) + "=" + readable(value);
  }
  return text;
}

std::string signature_of(const ivm::Entrypoint& entrypoint) {
  std::string text;
  for (const ivm::Field& parameter : entrypoint.parameters)
    text += (text.empty() ? "" : ", ") + parameter.name + ": " + parameter.type.text();
  text = fmt::format("{}({})", entrypoint.name, text);
  if (entrypoint.result.flat_words() > 0) text += " -> " + entrypoint.result.text();
  if (!entrypoint.permission.empty()) text += " permission(" + entrypoint.permission + ")";
  return text;
}

}  // namespace

std::string readable(const contracts::Report& report) {
  using diagnostics::printable;
  std::string text;
  for (const codec::Value& event : report.events) text += "  event: " + readable(event) + "\n";
  for (const codec::Value& change : report.changes)
    text += "  change: " + describe_change(change) + "\n";
  if (!report.error.empty()) {
    text += fmt::format("  error: {}: {}\n", printable(report.error), printable(report.message));
  } else if (!report.result.is_null()) {
    text += "  result: " + readable(report.result) + "\n";
  }
  return text + fmt::format("  gas used: {}", report.gas_used);
}

std::string readable(const std::vector<ContractStatus>& listed) {
  if (listed.empty()) return "no contracts are deployed";
  std::vector<Row> rows{{"name", "version", "active", "code_bytes", "code_hash"}};
  for (const ContractStatus& status : listed) {
    rows.push_back({status.name, std::to_string(status.version), status.active ? "yes" : "no",
                    std::to_string(status.code_bytes), codec::to_hex(status.code_hash)});
  }
  return readable_table(rows);
}

std::string readable_contract(const codec::Map& answer, const ivm::Interface& interface) {
  const codec::Value fields = answer;
  Record record;
  for (const auto* name :
       {"name", "version", "active", "owner", "account", "code_hash", "code_bytes"}) {
    record.emplace_back(name, field_or_null(fields, name));
  }
  codec::List entrypoints;
  codec::List variables;
  codec::List triggers;
  for (const ivm::Entrypoint& entrypoint : interface.entrypoints)
    entrypoints.emplace_back(signature_of(entrypoint));
  for (const ivm::StateVariable& variable : interface.state)
    variables.emplace_back(variable.name + ": " + variable.type.text());
  for (const ivm::Trigger& trigger : interface.triggers) {
    const codec::Value standing = field_or_null(field_or_null(fields, "triggers"), trigger.name);
    triggers.emplace_back(
        fmt::format("{} calls {}: {}", trigger.name, trigger.entrypoint,
                    standing.is_null()
                        ? "removed"
                        : fmt::format("{}, fired {}", readable(field_or_null(standing, "status")),
                                      readable(field_or_null(standing, "fired")))));
  }
  record.emplace_back("entrypoints", std::move(entrypoints));
  record.emplace_back("state", std::move(variables));
  record.emplace_back("triggers", std::move(triggers));
  return readable(record);
}

codec::Map json_line(const ContractStatus& status) {
  return {{"name", status.name},
          {"owner", status.owner},
          {"account", status.account},
          {"code_hash", codec::to_hex(status.code_hash)},
          {"code_bytes", status.code_bytes},
          {"version", status.version},
          {"active", status.active}};
}

codec::Map json_line(const Decision& decision, const ledger::Request& request) {
  codec::Map line = json_line(decision);
  if (!decision.outcome.report) {
    line.set("result", {});
    line.set("error", "");
  }
  for (const auto* name : {"contract", "code_hash"}) {
    if (const codec::Value* value = request.event.find(name)) line.set(name, *value);
  }
  return line;
}

}  // namespace arbiter::cli
