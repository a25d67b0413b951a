#include "engine/contracts/requests.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "engine/contracts/gas_limits.h"
#include "engine/contracts/policy_fields.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

using codec::FieldReader;
using Kind = Operation::Kind;

/// In the order of `Operation::Kind`.
constexpr std::array kTools = {kCallTool,    kDeployTool, kUpgradeTool, kDeactivateTool,
                               kExecuteTool, kGrantTool,  kRevokeTool,  kPolicyTool};

std::string required_text(FieldReader& fields, std::string_view name) {
  fields.require(name);
  return fields.text(name).value_or("");
}

SpendLimits read_spend_limits(const codec::Map& listed, FieldReader& fields) {
  SpendLimits limits;
  for (const auto& [name, value] : listed) {
    const Result<AssetDefinitionId> asset = AssetDefinitionId::parse(name);
    const Result<Numeric> most = parse_amount(value);
    if (!asset || !most) {
      fields.fail("spend", (asset ? most.error() : asset.error()).message);
    } else if (!limits.emplace(*asset, *most).second) {
      fields.fail("spend", fmt::format("{} is listed twice", asset->text()));
    } else if (limits.size() > kMaxSpendLimits) {
      fields.fail("spend", fmt::format("it lists more than {} assets", kMaxSpendLimits));
    } else {
      continue;
    }
    break;
  }
  return limits;
}

Status check_code_size(std::string_view code) {
  if (!ivm::is_container(code) || code.size() < ivm::kHeaderBytes)
    return invalid("it is not a .to file");
  if (code.size() <= kMaxCodeBytes) return {};
  return invalid("the program has {} bytes, and the limit is {}", code.size(), kMaxCodeBytes);
}

void read_file_fields(FieldReader& fields, Operation& operation) {
  std::optional<std::string> code = codec::from_base64(required_text(fields, "code"));
  // It has no default, or a rule that tests it would not see what applies.
  operation.code_hash = fields.hex<ivm::IrohaHash>("code_hash");
  if (!code) return fields.fail("code", "it is not base64");
  if (const Status fit = check_code_size(*code); !fit)
    return fields.fail("code", fit.error().message);
  if (const ivm::IrohaHash actual = ivm::code_hash(*code); actual != operation.code_hash)
    return fields.fail("code_hash", "that of event.code is " + actual.hex());
  operation.code = *std::move(code);
}

void read_run_fields(FieldReader& fields, Operation& operation) {
  if (const auto gas = fields.integer("gas", 1, kMaxGasLimit)) operation.gas = *gas;
  if (operation.kind == Kind::kExecute) {
    operation.entrypoint = required_text(fields, "trigger");
    if (const codec::Map* arguments = fields.map("args")) operation.trigger_arguments = *arguments;
    return;
  }
  if (const codec::List* arguments = fields.list("args")) operation.arguments = *arguments;
  if (const codec::Map* spend = fields.map("spend"))
    operation.spend = read_spend_limits(*spend, fields);
  if (operation.kind != Kind::kCall) return read_file_fields(fields, operation);
  operation.entrypoint = required_text(fields, "entrypoint");
  operation.read_only = fields.boolean("read_only").value_or(false);
  if (fields.any("code_hash") != nullptr)
    operation.code_hash = fields.hex<ivm::IrohaHash>("code_hash");
}

}  // namespace

std::optional<Kind> operation_kind(std::string_view tool) {
  if (!tool.starts_with("contract.")) return std::nullopt;
  const auto found = std::find(kTools.begin(), kTools.end(), tool);
  if (found == kTools.end()) return std::nullopt;
  return static_cast<Kind>(found - kTools.begin());
}

Status check_contract_name(std::string_view name) {
  if (!name.empty() && name.size() <= kMaxContractNameBytes) return {};
  return invalid("a contract's name has 1 to {} bytes", kMaxContractNameBytes);
}

Result<codec::Map> code_event(std::string_view contract, std::string_view code) {
  ARBITER_TRY(check_code_size(code));
  return codec::Map{{"contract", contract},
                    {"code", codec::to_base64(code)},
                    {"code_hash", ivm::code_hash(code).hex()}};
}

Result<Operation> read_operation(Kind kind, const codec::Map& event) {
  const codec::Value document(event);
  FieldReader fields(document, "event");
  Operation operation{kind};
  if (kind == Kind::kGrant || kind == Kind::kRevoke) {
    operation.grantee = required_text(fields, "account");
    operation.grant = read_grant(fields, kind == Kind::kRevoke);
  } else if (kind == Kind::kPolicy) {
    fields.require("dataspace");
    operation.dataspace = fields.integer("dataspace", 0, INT64_MAX).value_or(0);
    operation.policy = read_policy(fields);
  } else {
    operation.contract = required_text(fields, "contract");
    if (const Status named = check_contract_name(operation.contract); !named)
      fields.fail("contract", named.error().message);
    if (kind != Kind::kDeactivate) read_run_fields(fields, operation);
  }
  ARBITER_TRY(fields.finish());
  return operation;
}

Status check_request(std::string_view tool, const codec::Map& event) {
  const std::optional<Kind> kind = operation_kind(tool);
  if (!kind) return {};
  ARBITER_ASSIGN(const Operation operation, read_operation(*kind, event));
  if (operation.code.empty()) return {};
  const Result<ivm::Container> container = ivm::load_container(operation.code);
  const Status fit = container ? check_deployable(*container) : container.error();
  return fit ? fit : fit.error().at("event.code");
}

Status check_trigger(const ivm::Trigger& trigger, const ivm::Interface& interface) {
  if (!trigger.callee_namespace.empty()) return invalid("it calls another contract");
  const ivm::Entrypoint* callee = interface.find_entrypoint(trigger.entrypoint);
  if (callee == nullptr || callee->kind != ivm::Entrypoint::Kind::kPublic)
    return invalid("it must call a kotoage function");
  if (!callee->parameters.empty())
    return invalid("{} takes parameters; use trigger_event() instead", callee->name);
  if (trigger.repeats == 0) return invalid("it repeats 0 times");
  return {};
}

Status check_deployable(const ivm::Container& container) {
  if (container.code.empty()) return invalid("it has no code");
  if (const auto missing = ivm::unsupported_in(container); !missing.empty())
    return invalid("it uses what is not supported: {}", fmt::join(missing, ", "));
  if (!container.interface) return {};
  std::set<std::string_view> by_call;
  for (const ivm::Trigger& trigger : container.interface->triggers) {
    const std::string place = "the trigger " + diagnostics::quote(trigger.name);
    if (const Status fit = check_trigger(trigger, *container.interface); !fit)
      return fit.error().at(place);
    if (trigger.filter == ivm::Trigger::Filter::kExecute &&
        !by_call.insert(trigger.executed_as).second) {
      return invalid("{}: another is executed by the same name", place);
    }
  }
  return {};
}

}  // namespace arbiter::contracts
