#include <filesystem>

#include "cli/commands/commands.h"
#include "cli/documents/corpus_file.h"
#include "cli/documents/founding.h"
#include "cli/documents/key_files.h"
#include "cli/documents/node_config.h"
#include "cli/output/console.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

namespace fs = std::filesystem;

struct InitOptions {
  std::string folder;
  std::string rules;
  std::optional<std::string> genesis;
  std::optional<std::string> corpus;
  uint64_t arbiters = 1;
  std::optional<std::string> etcd;
  uint64_t base_port = kDefaultBasePort;
  std::optional<std::string> callers;

  fs::path genesis_path() const { return fs::path(folder) / "genesis.json"; }
  fs::path caller_key_path() const { return fs::path(folder) / "caller.key"; }
  fs::path node_path(const ledger::Arbiter& arbiter) const {
    return fs::path(folder) / arbiter.name;
  }
  fs::path config_path(const ledger::Arbiter& arbiter) const {
    return node_path(arbiter) / "config.toml";
  }
};

/// With stand-ins for the keys, which are not made until all else is known to be right.
Founders plan_founders(const InitOptions& options, const Draft& draft) {
  Founders founders{.callers = options.callers};
  for (uint64_t i = 0; i < options.arbiters; ++i) {
    founders.arbiters.push_back({node_name(i), unused_key(static_cast<uint8_t>(i))});
  }
  if (has_signed_callers(draft, founders)) founders.named_callers = {{"operator", unused_key()}};
  return founders;
}

Status make_keys(const InitOptions& options, Founders& founders) {
  ARBITER_TRY(host::check_absent(options.genesis_path()));
  if (!founders.named_callers.empty()) ARBITER_TRY(host::check_absent(options.caller_key_path()));
  for (const ledger::Arbiter& arbiter : founders.arbiters)
    ARBITER_TRY(host::check_absent(options.node_path(arbiter)));

  for (ledger::Arbiter& arbiter : founders.arbiters) {
    ARBITER_TRY(host::create_folder(options.node_path(arbiter)));
    ARBITER_ASSIGN(arbiter.public_key, make_key(options.node_path(arbiter) / "arbiter.key", true));
  }
  for (ledger::Arbiter& caller : founders.named_callers) {
    ARBITER_ASSIGN(caller.public_key, make_key(options.caller_key_path(), false));
  }
  return {};
}

Status print_next_steps(const InitOptions& options, const NetworkLayout& layout,
                        const ledger::Network& network) {
  std::string text = fmt::format("Made the network {}.\nIts receipts verify against {}.\n\n",
                                 network.fork_id.hex(), host::display_name(options.genesis_path()));
  text += how_to_start(layout, options.folder);
  if (network.genesis.callers == "signed") {
    text += fmt::format(
        "Callers sign their requests. To send one as \"operator\":\n  arbiter admit --addr {} "
        "--key {} tool=search\n",
        layout.arbiters.front(), shell_word(options.caller_key_path()));
  }
  return print(text);
}

Status print_paths(const InitOptions& options, const ledger::Network& network) {
  codec::List configs;
  for (const ledger::Arbiter& arbiter : network.genesis.arbiters) {
    configs.emplace_back(host::display_name(options.config_path(arbiter)));
  }
  codec::Map line{{"fork_id", network.fork_id.hex()},
                  {"genesis", host::display_name(options.genesis_path())},
                  {"configs", std::move(configs)}};
  if (network.genesis.callers == "signed")
    line.set("caller_key", host::display_name(options.caller_key_path()));
  return print_json(std::move(line));
}

Result<ExitStatus> init(const InitOptions& options, const GlobalOptions& global) {
  // All that can be wrong with the input shows before the first file is made.
  if (options.folder.empty()) return invalid("--dir is empty");
  ARBITER_ASSIGN(const NetworkLayout layout,
                 local_layout(options.arbiters, options.etcd, options.base_port));
  ARBITER_ASSIGN(const auto rules, load_rules(options.rules));
  ARBITER_ASSIGN(Draft draft, read_draft(options.genesis));
  if (options.corpus) ARBITER_TRY(add_corpus(*options.corpus, draft));
  Founders founders = plan_founders(options, draft);
  ARBITER_TRY(found_network(draft, *rules, founders));

  ARBITER_TRY(make_keys(options, founders));
  ARBITER_ASSIGN(const ledger::Network network, found_network(draft, *rules, founders));
  for (size_t i = 0; i < founders.arbiters.size(); ++i) {
    ARBITER_TRY(host::create_file(options.config_path(founders.arbiters[i]),
                                  node_config(layout, i, network.network_id),
                                  host::Access::kShared));
  }
  ARBITER_TRY(host::create_genesis_file(options.genesis_path(), network.genesis));
  ARBITER_TRY(global.json ? print_paths(options, network)
                          : print_next_steps(options, layout, network));
  return ExitStatus::kDone;
}

}  // namespace

Command init_command() {
  const auto options = std::make_shared<InitOptions>();
  return {
      .name = "init",
      .summary = "Make the genesis, keys and configurations of a network on this machine",
      .examples = {"arbiter init --dir network --rules limits.kappa",
                   "arbiter init --dir network --rules limits.kappa --arbiters 4"},
      .parameters =
          {{"--dir DIR", "Where to write; nothing is overwritten", &options->folder},
           {"--rules FILE", "The network's first rules", &options->rules},
           {"--corpus FILE", "Requests on which parity tests each change", &options->corpus},
           {"--genesis DRAFT", "The opening state and settings, as JSON", &options->genesis},
           {"--arbiters N", "How many (default: 1); more than one need etcd", &options->arbiters},
           {"--etcd HOST:PORT[,...]",
            fmt::format("etcd's endpoints (default, for several arbiters: {})", kDefaultEtcd),
            &options->etcd},
           {"--base-port P", "The first arbiter's gRPC port (default: 7420)", &options->base_port},
           {"--callers KIND", "signed (default) or vouched", &options->callers}},
      .run = run_with(options, init)};
}

}  // namespace arbiter::cli
