#include "cli/commands/fork_command.h"

#include <algorithm>
#include <filesystem>

#include "cli/commands/interruption.h"
#include "cli/commands/parameters.h"
#include "cli/documents/founding.h"
#include "cli/documents/key_files.h"
#include "cli/documents/node_config.h"
#include "cli/output/console.h"
#include "cli/output/fork_report.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/ledger/fork.h"
#include "host/files.h"
#include "host/network_files.h"
#include "host/output_folder.h"

namespace arbiter::cli {
namespace {

struct ForkOptions {
  ForkWriter write = nullptr;
  std::string folder;
  ForkPlan plan;
  std::optional<std::string> rules;
  std::optional<std::string> draft;
  std::optional<std::string> callers;
  std::vector<std::string> named_callers;
  std::vector<std::string> parties;
  // For arbiters on this machine, in place of the parties.
  std::optional<uint64_t> arbiters;
  std::optional<std::string> etcd;
  std::optional<uint64_t> base_port;
};

/// Has no arbiters when they are the parties'.
Result<NetworkLayout> fork_layout(const ForkOptions& options) {
  if (options.parties.empty()) {
    return local_layout(options.arbiters.value_or(1), options.etcd,
                        options.base_port.value_or(kDefaultBasePort));
  }
  if (!options.arbiters && !options.etcd && !options.base_port) return NetworkLayout();
  return invalid(
      "with --arbiter each party writes its own settings, so leave out --arbiters, --etcd and "
      "--base-port");
}

/// All but the arbiters.
Result<ForkPlan> fork_plan(const ForkOptions& options) {
  ForkPlan plan = options.plan;
  if (options.folder.empty()) return invalid("--dir is empty");
  if (const Status known = ledger::check_fork_reason(plan.reason); !known)
    return known.error().at("--reason");
  if (plan.backup && plan.exported) return invalid("give --ledger or --backup, not both");
  if (plan.round_id == 0U) return invalid("--round 0 has no votes; `arbiter init` starts anew");
  ARBITER_ASSIGN(plan.named_callers, named_keys_from(options.named_callers, "--caller"));
  ARBITER_ASSIGN(Draft draft, read_draft(options.draft));
  plan.changes = std::move(draft.fields);
  for (const auto& [field, is_given] :
       {std::pair("arbiters", true), std::pair("rules", options.rules.has_value()),
        std::pair("callers", options.callers.has_value())}) {
    if (is_given && plan.changes.find(field) != nullptr)
      return invalid("{}: remove \"{}\", which the command line gives", draft.name, field);
  }
  if (options.callers) plan.changes.set("callers", *options.callers);
  if (options.rules) {
    ARBITER_ASSIGN(const auto rules, load_rules(*options.rules));
    plan.changes.set("rules", rules->source());
  }
  return plan;
}

Result<std::vector<ledger::Arbiter>> fork_arbiters(const ForkOptions& options,
                                                   const NetworkLayout& layout,
                                                   const std::filesystem::path& folder) {
  ARBITER_ASSIGN(auto arbiters, named_keys_from(options.parties, "--arbiter"));
  // So that parties who list each other in any order come to the same network.
  std::sort(arbiters.begin(), arbiters.end(),
            [](const auto& a, const auto& b) { return a.name < b.name; });
  for (size_t i = 0; i < layout.arbiters.size(); ++i) {
    ARBITER_TRY(host::create_folder(folder / node_name(i)));
    ARBITER_ASSIGN(const auto key, make_key(folder / node_name(i) / "arbiter.key", true));
    arbiters.push_back({node_name(i), key});
  }
  return arbiters;
}

/// The first arbiter's data is there already.
Status complete_nodes(const NetworkLayout& layout, const ledger::Network& network,
                      const std::filesystem::path& folder) {
  for (size_t i = 0; i < layout.arbiters.size(); ++i) {
    const std::filesystem::path node = folder / node_name(i);
    ARBITER_TRY(host::create_file(node / "config.toml", node_config(layout, i, network.network_id),
                                  host::Access::kShared));
    if (i == 0) continue;
    std::error_code failure;
    std::filesystem::copy(folder / node_name(0) / "data", node / "data",
                          std::filesystem::copy_options::recursive, failure);
    if (failure) {
      return error(ErrorCode::kIo, "{}: cannot copy the data: {}", host::display_name(node),
                   failure.message());
    }
  }
  return {};
}

Status print_fork(const std::filesystem::path& folder, const NetworkLayout& layout,
                  const ledger::Network& network, bool json) {
  Record record = describe_origin(network.genesis);
  record.emplace_back("genesis", host::display_name(folder / "genesis.json"));
  if (layout.arbiters.empty()) record.emplace_back("data", host::display_name(folder / "data"));
  if (json) {
    codec::List configs;
    for (size_t i = 0; i < layout.arbiters.size(); ++i)
      configs.emplace_back(host::display_name(folder / node_name(i) / "config.toml"));
    record.emplace_back("configs", std::move(configs));
    return print_json(json_line(record));
  }
  return print(readable(record) + "\n\n" +
               (layout.arbiters.empty()
                    ? "Compare the network id with the other parties'. Then name this genesis and "
                      "data\nin your arbiter's settings, with a new prefix for etcd.\n"
                    : how_to_start(layout, folder)));
}

Result<ExitStatus> make_fork(const ForkOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const NetworkLayout layout, fork_layout(options));
  ARBITER_ASSIGN(ForkPlan plan, fork_plan(options));
  catch_interruptions();  // So that no draft is left behind.
  ARBITER_ASSIGN(const auto output, host::OutputFolder::start(options.folder));
  const std::filesystem::path& folder = output->draft();
  ARBITER_ASSIGN(const auto arbiters, fork_arbiters(options, layout, folder));
  plan.changes.set("arbiters", ledger::to_list(arbiters));

  const auto data = (layout.arbiters.empty() ? folder : folder / node_name(0)) / "data";
  ARBITER_ASSIGN(const ledger::Network network, options.write(plan, global.client, data / "db"));
  ARBITER_TRY(complete_nodes(layout, network, folder));
  ARBITER_TRY(host::create_genesis_file(folder / "genesis.json", network.genesis));
  // With all its ancestors it could have outgrown what a daemon reads.
  ARBITER_TRY(host::read_genesis_file(folder / "genesis.json"));
  ARBITER_TRY(output->finish());
  ARBITER_TRY(print_fork(options.folder, layout, network, global.json));
  return ExitStatus::kDone;
}

}  // namespace

Command fork_command(ForkWriter write) {
  const auto options = std::make_shared<ForkOptions>(ForkOptions{write});
  ForkPlan& plan = options->plan;
  return {
      .name = "fork",
      .summary = "Start a new network from a certified round, with its state and history",
      .examples = {"arbiter fork --dir next --reason RULE_UPGRADE --rules new.kappa "
                   "--base-port 7430",
                   "arbiter fork --dir next --reason EMERGENCY --ledger ledger.jsonl --round 912 "
                   "--arbiter acme=3b6a... --arbiter globex=8a88..."},
      .uses_daemon = true,
      .parameters =
          {{"--dir DIR", "Where to write; it must not exist", &options->folder},
           {"--reason REASON",
            "RULE_UPGRADE, CONSENSUS_SPLIT, PARTITION_RECOVERY, EMERGENCY or EXPERIMENTAL",
            &plan.reason},
           {"--ledger EXPORT", "From `arbiter export`, in place of a daemon; - is standard input",
            &plan.exported},
           {"--backup DIR", "Or from `arbiterd backup`, at its last certified round", &plan.backup},
           {"--parent GENESIS", "Refuse the ledger of any other network", &plan.parent},
           {"--round N", "The last shared round (default: the latest certified one)",
            &plan.round_id},
           {"--rules FILE", "The fork's rules (default: those of that round)", &options->rules},
           {"--genesis DRAFT", "Settings that differ from the parent's, as JSON", &options->draft},
           {"--callers KIND", "signed or vouched (default: as the parent)", &options->callers},
           {"--caller NAME=PUBLIC_KEY", "A name for a caller's key; may be repeated",
            &options->named_callers},
           {"--arbiter NAME=PUBLIC_KEY", "A party's arbiter; may be repeated", &options->parties},
           {"--arbiters N", "Or how many to make on this machine (default: 1)", &options->arbiters},
           {"--etcd HOST:PORT[,...]",
            fmt::format("Their etcd (default, for several arbiters: {})", kDefaultEtcd),
            &options->etcd},
           {"--base-port P", "The first one's gRPC port (default: 7420)", &options->base_port}},
      .run = run_with(options, make_fork)};
}

}  // namespace arbiter::cli
