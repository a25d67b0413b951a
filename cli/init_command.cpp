#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/founding.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/key_file.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

namespace fs = std::filesystem;

struct InitOptions {
  std::string folder;
  std::string rules;
  std::optional<std::string> genesis;
  uint64_t arbiters = 1;
  uint64_t base_port = 7420;
  std::optional<std::string> callers;
};

Status check_options(const InitOptions& options) {
  if (options.folder.empty()) return invalid("--dir is empty");
  if (options.arbiters != 1) {
    return invalid("--arbiters {}: this version runs networks of one arbiter", options.arbiters);
  }
  if (options.callers == "signed") {
    return invalid("--callers signed: this version has only vouched callers");
  }
  if (options.callers && options.callers != "vouched") {
    return invalid("--callers is vouched or signed, not {}", diagnostics::quote(*options.callers));
  }
  if (options.base_port == 0 || options.base_port > UINT16_MAX) {
    return invalid("--base-port is from 1 to {}", UINT16_MAX);
  }
  return {};
}

Status check_draft(const Draft& draft, const kappa::Ruleset& rules) {
  if (draft.fields.find("arbiters") != nullptr) {
    return invalid("{}: remove \"arbiters\", since init makes the keys", draft.name);
  }
  ARBITER_ASSIGN(const auto network, found_network(draft, rules, unused_key(), 0));
  if (network.ruleset->version() != rules.version()) {
    return invalid("{}: its \"rules\" differ from --rules; remove them", draft.name);
  }
  return {};
}

Status check_absent(const fs::path& path) {
  std::error_code ignored;  // A path that cannot be read fails, with its cause, when it is written.
  if (!fs::exists(fs::symlink_status(path, ignored))) return {};
  return error(ErrorCode::kConflict, "{} exists, and init never overwrites; choose another --dir",
               host::display_name(path));
}

std::string config_text(std::string_view address) {
  return fmt::format(R"(# One arbiter, for `arbiterd --config`. Paths are relative to this file.

# What the network starts from. Whoever verifies receipts needs a copy.
genesis = "../genesis.json"

# This arbiter's signing key. Keep it secret.
key = "arbiter.key"

# The ledger and the state.
data = "data"

# The gRPC address. Callers are vouched: whoever can connect may name any caller.
listen = "{}"
)",
                     address);
}

/// So that the printed commands can be pasted.
std::string shell_word(const fs::path& path) {
  const std::string text = diagnostics::printable(path.string());
  if (text.find_first_of(" '\"\\$`&|;<>()*?[]{}#~!") == std::string::npos) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

Result<ExitStatus> init(const InitOptions& options, const GlobalOptions& global) {
  const fs::path genesis_path = fs::path(options.folder) / "genesis.json";
  const fs::path node = fs::path(options.folder) / "node0";
  const fs::path config_path = node / "config.toml";
  const std::string address = fmt::format("127.0.0.1:{}", options.base_port);

  // All that can be wrong with the input shows before the first file is made.
  ARBITER_TRY(check_options(options));
  ARBITER_ASSIGN(const auto rules, load_rules(options.rules));
  ARBITER_ASSIGN(const Draft draft, read_draft(options.genesis));
  ARBITER_TRY(check_draft(draft, *rules));
  ARBITER_TRY(check_absent(genesis_path));
  ARBITER_TRY(check_absent(node));

  ARBITER_TRY(host::create_folder(node));
  ARBITER_ASSIGN(const crypto::SigningKey key, host::create_key_file(node / "arbiter.key"));
  ARBITER_ASSIGN(const ledger::Network network,
                 found_network(draft, *rules, key.public_key(), host::wall_time_ms()));
  ARBITER_TRY(host::create_file(config_path, config_text(address), host::Access::kShared));
  ARBITER_TRY(host::create_genesis_file(genesis_path, network.genesis));

  if (global.json) {
    ARBITER_TRY(
        print_json({{"fork_id", network.fork_id.hex()},
                    {"genesis", diagnostics::printable(genesis_path.string())},
                    {"configs", codec::List{diagnostics::printable(config_path.string())}}}));
  } else {
    ARBITER_TRY(print(fmt::format(
        "Made the network {}.\nIts receipts verify against {}.\n\nStart the arbiter:\n"
        "  arbiterd --config {}\nThen, in another terminal:\n  arbiter status --addr {}\n",
        network.fork_id.hex(), host::display_name(genesis_path), shell_word(config_path),
        address)));
  }
  return ExitStatus::kDone;
}

}  // namespace

Command init_command() {
  const auto options = std::make_shared<InitOptions>();
  return {
      .name = "init",
      .summary = "Make a network's genesis, key and configuration",
      .examples = {"arbiter init --dir network --rules limits.kappa"},
      .parameters = {{"--dir DIR", "Where to write; nothing is overwritten", &options->folder},
                     {"--rules FILE", "The network's first rules", &options->rules},
                     {"--genesis DRAFT", "The opening state and settings, as JSON",
                      &options->genesis},
                     {"--arbiters N", "How many; this version takes only 1", &options->arbiters},
                     {"--base-port P", "The gRPC port (default: 7420)", &options->base_port},
                     {"--callers KIND", "This version takes only vouched", &options->callers}},
      .run = run_with(options, init)};
}

}  // namespace arbiter::cli
