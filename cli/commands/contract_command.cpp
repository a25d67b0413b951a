#include "cli/commands/commands.h"
#include "cli/commands/contract_access.h"
#include "cli/documents/output_file.h"
#include "cli/input/contract_arguments.h"
#include "cli/output/console.h"
#include "cli/output/contract_report.h"
#include "cli/output/query_report.h"
#include "engine/codec/json.h"
#include "engine/contracts/queries.h"
#include "engine/contracts/requests.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

/// A parameter of a command, which becomes that field of its question.
struct QuestionPart {
  std::string field;
  std::string usage;
  std::string help;
  bool is_optional = false;

  std::string given = {};
  std::optional<std::string> maybe_given = {};
};

struct QuestionOptions {
  std::string what;
  std::vector<QuestionPart> parts;
  std::optional<uint64_t> limit;
  bool prove = false;
  OperationOptions asker;
};

/// A map's key is typed as the contract's code declares it.
Status type_keys(const Client& client, codec::Map& question) {
  const codec::Value* name = question.find("name");
  for (const auto* field : {"key", "after"}) {
    codec::Value* key = question.find(field);
    if (key == nullptr || name == nullptr) continue;
    ARBITER_ASSIGN(const auto code, fetch_code(client, *question.find("contract")->text()));
    const ivm::StateVariable* map = code ? code->interface.find_state(*name->text()) : nullptr;
    if (map == nullptr || map->type.kind != ivm::Type::Kind::kMap) continue;
    Result<codec::Value> typed = input::contract_value(&map->type.members[0].type, *key->text());
    if (!typed) return typed.error().at(field);
    *key = *std::move(typed);
  }
  return {};
}

Result<ExitStatus> ask_question(const QuestionOptions& options, const GlobalOptions& global) {
  codec::Map question{{"what", options.what}};
  for (const QuestionPart& part : options.parts) {
    if (part.is_optional && !part.maybe_given) continue;
    ARBITER_ASSIGN(std::string text,
                   text_argument(part.usage, part.maybe_given.value_or(part.given)));
    question.set(part.field, std::move(text));
  }
  if (options.limit) question.set("limit", *options.limit);
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_TRY(type_keys(client, question));
  ARBITER_ASSIGN(const std::string caller, caller_of_dry_run(client, options.asker));
  ARBITER_ASSIGN(const QueryAnswer answer,
                 client.query(codec::to_json(question), options.prove, caller));
  note_missing_rule(answer.reason, contracts::kQueryTool);
  return report_query(answer, global.json);
}

Command question_command(Command command, std::string what, std::vector<QuestionPart> parts) {
  const auto options = std::make_shared<QuestionOptions>();
  options->what = std::move(what);
  options->parts = std::move(parts);
  std::vector<Parameter> parameters;
  for (QuestionPart& part : options->parts) {
    parameters.push_back(part.is_optional ? Parameter{part.usage, part.help, &part.maybe_given}
                                          : Parameter{part.usage, part.help, &part.given});
  }
  if (options->what == "state") {
    parameters.push_back(
        {"--limit N", fmt::format("Entries of a map (default: {})", contracts::kMaxListedEntries),
         &options->limit});
  }
  parameters.push_back({"--prove", "Prove it; with --json, for `arbiter verify`", &options->prove});
  command.uses_daemon = true;
  command.parameters = with_asker_parameters(std::move(parameters), options->asker);
  command.run = run_with(options, ask_question);
  return command;
}

std::vector<Command> question_commands() {
  const QuestionPart account{"account", "ACCOUNT",
                             "A caller's name, contract:NAME, a key or an account id"};
  const QuestionPart asset{"asset", "ASSET", "name#domain, or aid:HEX"};
  return {
      question_command({"state",
                        "Print a contract's variables, one of them, or a map's entry",
                        {"arbiter contract state exchange",
                         "arbiter contract state exchange price 1 --prove --json"}},
                       "state",
                       {{"contract", "NAME", "A deployed contract"},
                        {"name", "VARIABLE", "One that it declares", true},
                        {"key", "KEY", "Of a map's entry", true},
                        {"after", "--after KEY", "List a map from past this key", true}}),
      question_command({"balance",
                        "Print how much of an asset an account holds",
                        {"arbiter contract balance alice coin#market --prove"}},
                       "balance", {account, asset}),
      question_command({"asset",
                        "Print an asset's owner, decimals and supply",
                        {"arbiter contract asset coin#market"}},
                       "asset", {asset}),
      question_command(
          {"nft", "Print an NFT's owner and metadata", {"arbiter contract nft 'dragon$demo'"}},
          "nft", {{"nft", "NFT", "name$domain"}}),
      question_command({"account",
                        "Print an account's id, as contracts see it",
                        {"arbiter contract account contract:exchange"}},
                       "account", {account}),
      question_command(
          {"dataspace",
           "Print a dataspace's policy, and what an account has spent of its budget",
           {"arbiter contract dataspace 1 alice"}},
          "dataspace",
          {{"dataspace", "DATASPACE", "Its number"}, {"account", "ACCOUNT", account.help, true}}),
      question_command({"granted",
                        "Print whether an account has a role or a right, or how much is left of it",
                        {"arbiter contract granted alice role Admin",
                         "arbiter contract granted bob spend coin#market --from alice"}},
                       "grant",
                       {account,
                        {"right", "RIGHT", "As in `contract grant`"},
                        {"subject", "SUBJECT", "Likewise", true},
                        {"from", "--from ACCOUNT", "Who gave it; not for a role", true}})};
}

Result<ExitStatus> list_contracts(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::vector<ContractStatus> listed, client.contracts());
  if (!global.json) ARBITER_TRY(print_line(readable(listed)));
  for (const ContractStatus& status : listed) {
    if (global.json) ARBITER_TRY(print_json(json_line(status)));
  }
  return ExitStatus::kDone;
}

struct ShowContractOptions {
  std::string name;
  std::optional<std::string> out;
};

Result<ExitStatus> show_contract(const ShowContractOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, text_argument("NAME", options.name));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  const codec::Map question{{"what", "contract"}, {"contract", name}};
  ARBITER_ASSIGN(const QueryAnswer answer, client.query(codec::to_json(question), false));
  ARBITER_ASSIGN(const std::optional<DeployedCode> code, fetch_code(client, name));
  const codec::Map* fields = answer.value.map();
  if (fields == nullptr || !code)
    return error(ErrorCode::kNotFound, "there is no contract {}", diagnostics::quote(name));
  if (options.out) {
    ARBITER_ASSIGN(const auto file, OutputFile::start(*options.out));
    ARBITER_TRY(file->write(code->file));
    ARBITER_TRY(file->finish());
  }
  ARBITER_TRY(global.json ? print_json(*fields)
                          : print_line(readable_contract(*fields, code->interface)));
  return ExitStatus::kDone;
}

}  // namespace

Command contract_command() {
  const auto shown = std::make_shared<ShowContractOptions>();
  std::vector<Command> commands = contract_operation_commands();
  commands.push_back({.name = "list",
                      .summary = "List the contracts",
                      .examples = {"arbiter contract list"},
                      .uses_daemon = true,
                      .run = list_contracts});
  commands.push_back({.name = "show",
                      .summary = "Show a contract's owner, code, entrypoints, state and triggers",
                      .examples = {"arbiter contract show exchange -o exchange.to"},
                      .uses_daemon = true,
                      .parameters = {{"NAME", "A deployed contract", &shown->name},
                                     {"-o,--out FILE", "Save its .to file", &shown->out}},
                      .run = run_with(shown, show_contract)});
  for (Command& command : question_commands()) commands.push_back(std::move(command));
  return {
      .name = "contract",
      .summary = "Deploy and call Kotodama contracts, and read what they hold",
      .examples = {"arbiter contract deploy exchange examples/exchange.ko 60000 --caller operator",
                   "arbiter contract call exchange offer 10 2.50 --caller alice",
                   "arbiter contract balance alice gold#market"},
      .uses_daemon = true,
      .subcommands = std::move(commands)};
}

}  // namespace arbiter::cli
