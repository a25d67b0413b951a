#include <algorithm>
#include <filesystem>

#include "cli/commands/commands.h"
#include "cli/documents/founding.h"
#include "cli/documents/key_files.h"
#include "cli/documents/node_config.h"
#include "cli/output/console.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/address.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

namespace fs = std::filesystem;

/// The ports from the base port plus 100 are kept for HTTP.
constexpr uint64_t kMaxLocalArbiters = 100;
constexpr std::string_view kDefaultEtcd = "127.0.0.1:2379";

struct InitOptions {
  std::string folder;
  std::string rules;
  std::optional<std::string> genesis;
  uint64_t arbiters = 1;
  std::optional<std::string> etcd;
  uint64_t base_port = 7420;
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

Result<NetworkLayout> layout_from(const InitOptions& options) {
  if (options.folder.empty()) return invalid("--dir is empty");
  if (options.arbiters == 0 || options.arbiters > kMaxLocalArbiters) {
    return invalid("--arbiters is from 1 to {}", kMaxLocalArbiters);
  }
  const uint64_t max_base_port = UINT16_MAX - (options.arbiters - 1);
  if (options.base_port == 0 || options.base_port > max_base_port) {
    return invalid("--base-port is from 1 to {}", max_base_port);
  }
  NetworkLayout layout;
  for (uint64_t i = 0; i < options.arbiters; ++i) {
    layout.arbiters.push_back(fmt::format("127.0.0.1:{}", options.base_port + i));
  }
  if (!options.etcd && options.arbiters == 1) return layout;
  const std::string_view list = options.etcd ? *options.etcd : kDefaultEtcd;
  for (size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(',', start), list.size());
    const auto endpoint = host::Address::parse(list.substr(start, end - start));
    if (!endpoint) return endpoint.error().at("--etcd");
    layout.etcd.push_back(endpoint->text());
  }
  return layout;
}

/// With stand-ins for the keys, which are not made until all else is known to be right.
Founders plan_founders(const InitOptions& options, const Draft& draft) {
  Founders founders{.callers = options.callers};
  for (uint64_t i = 0; i < options.arbiters; ++i) {
    founders.arbiters.push_back({fmt::format("node{}", i), unused_key(static_cast<uint8_t>(i))});
  }
  if (has_signed_callers(draft, founders)) founders.named_callers = {{"operator", unused_key()}};
  return founders;
}

Status make_keys(const InitOptions& options, Founders& founders) {
  ARBITER_TRY(check_absent(options.genesis_path()));
  if (!founders.named_callers.empty()) ARBITER_TRY(check_absent(options.caller_key_path()));
  for (const ledger::Arbiter& arbiter : founders.arbiters)
    ARBITER_TRY(check_absent(options.node_path(arbiter)));

  for (ledger::Arbiter& arbiter : founders.arbiters) {
    ARBITER_TRY(host::create_folder(options.node_path(arbiter)));
    ARBITER_ASSIGN(arbiter.public_key, make_key(options.node_path(arbiter) / "arbiter.key", true));
  }
  for (ledger::Arbiter& caller : founders.named_callers) {
    ARBITER_ASSIGN(caller.public_key, make_key(options.caller_key_path(), false));
  }
  return {};
}

/// So that the printed commands can be pasted.
std::string shell_word(const fs::path& path) {
  const std::string text = diagnostics::printable(path.string());
  if (text.find_first_of(" '\"\\$`&|;<>()*?[]{}#~!") == std::string::npos) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

Status print_next_steps(const InitOptions& options, const NetworkLayout& layout,
                        const ledger::Network& network) {
  std::string text = fmt::format("Made the network {}.\nIts receipts verify against {}.\n\n",
                                 network.fork_id.hex(), host::display_name(options.genesis_path()));
  if (!layout.etcd.empty())
    text += fmt::format("It needs etcd at {}. ", options.etcd.value_or(layout.etcd.front()));
  text += options.arbiters == 1 ? "Start the arbiter:\n" : "Start each arbiter:\n";
  for (const ledger::Arbiter& arbiter : network.genesis.arbiters) {
    text += fmt::format("  arbiterd --config {}\n", shell_word(options.config_path(arbiter)));
  }
  text += fmt::format("Then, in another terminal:\n  arbiter status --addr {}\n",
                      layout.arbiters.front());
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
  ARBITER_ASSIGN(const NetworkLayout layout, layout_from(options));
  ARBITER_ASSIGN(const auto rules, load_rules(options.rules));
  ARBITER_ASSIGN(const Draft draft, read_draft(options.genesis));
  Founders founders = plan_founders(options, draft);
  ARBITER_TRY(found_network(draft, *rules, founders));

  ARBITER_TRY(make_keys(options, founders));
  ARBITER_ASSIGN(const ledger::Network network, found_network(draft, *rules, founders));
  for (size_t i = 0; i < founders.arbiters.size(); ++i) {
    ARBITER_TRY(host::create_file(options.config_path(founders.arbiters[i]),
                                  node_config(layout, i, network.fork_id), host::Access::kShared));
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
