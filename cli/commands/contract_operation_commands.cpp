#include <fmt/format.h>

#include "cli/commands/commands.h"
#include "cli/commands/contract_access.h"
#include "cli/commands/parameters.h"
#include "cli/documents/koto_file.h"
#include "cli/input/contract_arguments.h"
#include "cli/output/console.h"
#include "cli/output/contract_report.h"
#include "cli/output/readable.h"
#include "engine/contracts/requests.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct ContractOrder {
  std::string_view tool;
  std::string name;    ///< Of the contract; or the account in a grant, or a policy's asset.
  std::string target;  ///< The file, entrypoint, trigger, right or manifest root.
  std::vector<std::string> arguments;
  std::optional<std::string> detail;  ///< A trigger's arguments, or a right's subject.
  std::optional<std::string> amount;
  uint64_t dataspace = 0;
  std::optional<uint64_t> era;
  std::optional<uint64_t> lane;
  std::optional<uint64_t> expiry_ms;
  std::optional<uint64_t> gas;
  std::vector<std::string> spend;
  std::optional<std::string> code_hash;
  bool read_only = false;
  bool dry_run = false;
  bool receipt = false;
  std::optional<std::string> finality;
  OperationOptions operation;
};

Status add_limits(const ContractOrder& order, codec::Map& event) {
  if (order.gas) event.set("gas", *order.gas);
  if (order.spend.empty()) return {};
  codec::Map limits;
  for (const std::string& given : order.spend) {
    if (given == "nothing") continue;
    ARBITER_ASSIGN(const std::string limit, text_argument("--spend", given));
    const size_t sign = limit.rfind('=');
    if (sign == std::string::npos)
      return invalid("--spend takes ASSET=AMOUNT or `nothing`, not {}", diagnostics::quote(limit));
    const std::string asset = limit.substr(0, sign);
    if (limits.find(asset) != nullptr)
      return invalid("--spend names {} twice", diagnostics::quote(asset));
    limits.set(asset, limit.substr(sign + 1));
  }
  event.set("spend", std::move(limits));
  return {};
}

Result<Decision> try_order(const Client& client, ledger::Request request,
                           const ContractOrder& order) {
  if (order.receipt || order.finality)
    return invalid("a dry run is not recorded, so it has no receipt or finality");
  ARBITER_ASSIGN(request.caller, caller_of_dry_run(client, order.operation));
  ARBITER_ASSIGN(Decision decision, client.check(request, false));
  note_missing_rule(decision.outcome.reason, request.tool);
  return decision;
}

Result<ExitStatus> send_order(codec::Map event, const ContractOrder& order,
                              const GlobalOptions& global) {
  ARBITER_TRY(add_limits(order, event));
  const ledger::Request request{.tool = std::string(order.tool), .event = std::move(event)};
  ARBITER_TRY(contracts::check_request(request.tool, request.event));
  ARBITER_ASSIGN(const auto finality, finality_from(order.finality));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Decision decision,
                 order.dry_run
                     ? try_order(client, request, order)
                     : send_operation(client, request, order.operation, {finality, order.receipt}));
  ARBITER_TRY(global.json ? print_json(json_line(decision, request))
                          : print_line(readable(decision, true)));
  return decision.outcome.has_succeeded() ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

Result<ExitStatus> install_code(const ContractOrder& order, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, text_argument("NAME", order.name));
  ARBITER_TRY(contracts::check_contract_name(name));
  ARBITER_ASSIGN(const std::string code, read_contract_file(order.target));
  const Result<ivm::Container> container = ivm::load_container(code);
  const Status fit = container ? contracts::check_deployable(*container) : container.error();
  Result<codec::Map> event = fit ? contracts::code_event(name, code) : fit.error();
  if (!event) return event.error().at(host::display_name(order.target));

  const auto kind = order.tool == contracts::kDeployTool ? ivm::Entrypoint::Kind::kHajimari
                                                         : ivm::Entrypoint::Kind::kKaizen;
  const ivm::Entrypoint* hook =
      container->interface ? container->interface->find_entrypoint(kind) : nullptr;
  ARBITER_ASSIGN(codec::List arguments, input::contract_arguments(hook, order.arguments));
  if (!arguments.empty()) event->set("args", std::move(arguments));
  return send_order(*std::move(event), order, global);
}

Result<ExitStatus> call_entrypoint(const ContractOrder& order, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, text_argument("NAME", order.name));
  ARBITER_TRY(contracts::check_contract_name(name));
  ARBITER_ASSIGN(const std::string entrypoint, text_argument("ENTRY", order.target));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  // What this arbiter does not know is sent all the same: it may be a round behind.
  ARBITER_ASSIGN(const std::optional<DeployedCode> code, fetch_code(client, name));
  const ivm::Entrypoint* callee = code ? code->interface.find_entrypoint(entrypoint) : nullptr;
  ARBITER_ASSIGN(codec::List arguments, input::contract_arguments(callee, order.arguments));

  codec::Map event{{"contract", name}, {"entrypoint", entrypoint}};
  if (!arguments.empty()) event.set("args", std::move(arguments));
  if (order.read_only) event.set("read_only", true);
  if (order.code_hash) event.set("code_hash", *order.code_hash);
  return send_order(std::move(event), order, global);
}

Result<ExitStatus> execute_trigger(const ContractOrder& order, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, text_argument("NAME", order.name));
  ARBITER_ASSIGN(const std::string trigger, text_argument("TRIGGER", order.target));
  codec::Map event{{"contract", name}, {"trigger", trigger}};
  if (order.detail) {
    Result<codec::Value> arguments = input::contract_value(nullptr, *order.detail);
    if (!arguments || arguments->map() == nullptr) return invalid("JSON must be an object");
    event.set("args", *std::move(arguments));
  }
  return send_order(std::move(event), order, global);
}

Result<ExitStatus> deactivate_contract(const ContractOrder& order, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, text_argument("NAME", order.name));
  return send_order({{"contract", name}}, order, global);
}

Result<ExitStatus> change_right(const ContractOrder& order, const GlobalOptions& global) {
  codec::Map event;
  for (const auto& [field, given] : {std::pair("account", std::optional(order.name)),
                                     {"right", order.target},
                                     {"subject", order.detail},
                                     {"amount", order.amount}}) {
    if (!given) continue;
    ARBITER_ASSIGN(std::string text, text_argument(field, *given));
    event.set(field, std::move(text));
  }
  return send_order(std::move(event), order, global);
}

Result<ExitStatus> set_policy(const ContractOrder& order, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string asset, text_argument("ASSET", order.name));
  ARBITER_ASSIGN(const std::string root, text_argument("ROOT", order.target));
  codec::Map event{{"asset", asset},
                   {"manifest_root", root.substr(root.starts_with("0x") ? 2 : 0)}};
  for (const auto& [field, given] : {std::pair("dataspace", std::optional(order.dataspace)),
                                     {"era", order.era},
                                     {"lane", order.lane},
                                     {"expiry_ms", order.expiry_ms}}) {
    if (given > uint64_t{INT64_MAX}) return invalid("{} is at most {}", field, INT64_MAX);
    if (given) event.set(field, *given);
  }
  if (order.amount) {
    ARBITER_ASSIGN(std::string budget, text_argument("--budget", *order.amount));
    event.set("budget", std::move(budget));
  }
  return send_order(std::move(event), order, global);
}

/// Builds the commands that send one order. They differ in their first parameters.
class OrderCommand {
 public:
  using Run = Result<ExitStatus> (*)(const ContractOrder&, const GlobalOptions&);

  explicit OrderCommand(std::string_view tool) { order_->tool = tool; }
  ContractOrder* operator->() const { return order_.get(); }

  Parameter gas() const {
    return {"--gas N", "The most that it may use (default: the network's limit)", &order_->gas};
  }
  Parameter spend() const {
    return {"--spend ASSET=AMOUNT",
            "Lend the contract this much and no other right; may be repeated, or be `nothing`",
            &order_->spend};
  }

  Command make(Command command, Run run) const {
    if (!order_->dry_run) {
      command.parameters.insert(
          command.parameters.end(),
          {{"--dry-run", "Try it on the latest state, and record nothing", &order_->dry_run},
           {"--receipt,--receipts", "Print the receipt; with --json, for `arbiter verify`",
            &order_->receipt},
           finality_parameter(order_->finality)});
    }
    command.parameters =
        order_->dry_run
            ? with_asker_parameters(std::move(command.parameters), order_->operation)
            : with_operation_parameters(std::move(command.parameters), order_->operation);
    command.uses_daemon = true;
    command.run = run_with(order_, run);
    return command;
  }

 private:
  std::shared_ptr<ContractOrder> order_ = std::make_shared<ContractOrder>();
};

Command install_command(std::string_view tool, Command command, std::string_view hook) {
  const OrderCommand order(tool);
  command.parameters = {{"NAME", "The contract's name in the ledger", &order->name},
                        {"FILE", "Kotodama source, or a .to file", &order->target},
                        {"ARG", fmt::format("The arguments of {}", hook), &order->arguments},
                        order.gas(),
                        order.spend()};
  return order.make(std::move(command), install_code);
}

Command entrypoint_command(Command command, bool is_view) {
  const OrderCommand order(contracts::kCallTool);
  order->read_only = order->dry_run = is_view;
  command.parameters = {
      {"NAME", "A deployed contract", &order->name},
      {"ENTRY", "One of its entrypoints", &order->target},
      {"ARG", "Its arguments; Json, structs and tuples in JSON", &order->arguments},
      order.gas(),
      {"--code-hash HEX", "Fail if it has other code", &order->code_hash}};
  if (!is_view) {
    command.parameters.push_back(order.spend());
    command.parameters.push_back(
        {"--read-only", "Record the call, but let it change nothing", &order->read_only});
  }
  return order.make(std::move(command), call_entrypoint);
}

Command right_command(std::string_view tool, Command command) {
  const OrderCommand order(tool);
  command.parameters = {
      {"ACCOUNT", "A caller's name, contract:NAME, a key or an account id", &order->name},
      {"RIGHT", fmt::format("One of: {}", fmt::join(contracts::kRightNames, ", ")), &order->target},
      {"SUBJECT", "The role, asset, NFT, domain or contract that it is about", &order->detail}};
  if (tool == contracts::kGrantTool) {
    command.parameters.push_back(
        {"--amount N", "For spend and mint: the most in all, or `unlimited`", &order->amount});
  }
  return order.make(std::move(command), change_right);
}

Command policy_command() {
  const OrderCommand order(contracts::kPolicyTool);
  return order.make(
      {.name = "policy",
       .summary = "Set the whole policy of a dataspace, as the owner of its asset",
       .examples =
           {R"(arbiter contract policy 1 gold#market "$root" --budget 50 --caller operator)"},
       .parameters = {{"DATASPACE", "Its number", &order->dataspace},
                      {"ASSET", "What its handles move. It never changes", &order->name},
                      {"ROOT", "The manifest root: 32 bytes in hex", &order->target},
                      {"--budget N", "The most for each account in an era", &order->amount},
                      {"--era N", "Raise it to void all handles (default: 1)", &order->era},
                      {"--lane N", "The lane that handles name (default: 0)", &order->lane},
                      {"--expiry-ms TIME", "The last time at which it holds", &order->expiry_ms}}},
      set_policy);
}

}  // namespace

std::vector<Command> contract_operation_commands() {
  const OrderCommand trigger(contracts::kExecuteTool);
  const OrderCommand deactivate(contracts::kDeactivateTool);
  return {
      install_command(
          contracts::kDeployTool,
          {"deploy",
           "Put a contract in the ledger, and run its hajimari",
           {"arbiter contract deploy exchange examples/exchange.ko 60000 --caller operator"}},
          "hajimari"),
      entrypoint_command({"call",
                          "Call an entrypoint, and record what it does",
                          {"arbiter contract call exchange buy 1 4 --spend coin#market=10"}},
                         false),
      entrypoint_command({"view",
                          "Call an entrypoint that changes nothing, and record nothing",
                          {"arbiter contract view exchange quote 1 4"}},
                         true),
      trigger.make(
          {.name = "trigger",
           .summary = "Fire a contract's `execute trigger`",
           .examples = {R"(arbiter contract trigger payroll pay '{"month": 5}')"},
           .parameters = {{"NAME", "A deployed contract", &trigger->name},
                          {"TRIGGER", "The name after `execute trigger`", &trigger->target},
                          {"JSON", "An object for trigger_event()", &trigger->detail},
                          trigger.gas()}},
          execute_trigger),
      install_command(contracts::kUpgradeTool,
                      {"upgrade",
                       "Replace a contract's code, keep its state, and run the new kaizen",
                       {"arbiter contract upgrade exchange examples/exchange-v2.ko 0.02"}},
                      "kaizen"),
      deactivate.make({.name = "deactivate",
                       .summary = "Stop a contract and its triggers, until it is upgraded",
                       .examples = {"arbiter contract deactivate exchange --caller operator"},
                       .parameters = {{"NAME", "A deployed contract", &deactivate->name}}},
                      deactivate_contract),
      right_command(contracts::kGrantTool,
                    {"grant",
                     "Give an account a role, or a right over what is the caller's",
                     {"arbiter contract grant alice role Admin --caller operator",
                      "arbiter contract grant bob spend coin#market --amount 50 --caller alice"}}),
      right_command(contracts::kRevokeTool,
                    {"revoke",
                     "Take back a role or a right",
                     {"arbiter contract revoke alice role Admin --caller operator"}}),
      policy_command()};
}

}  // namespace arbiter::cli
