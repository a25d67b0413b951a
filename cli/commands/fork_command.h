#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cli/client/client_options.h"
#include "cli/commands/command.h"
#include "engine/ledger/network.h"
#include "engine/ledger/roster.h"

namespace arbiter::cli {

struct ForkPlan {
  std::optional<std::string> exported;  ///< Without it or the next, the ledger is the daemon's.
  std::optional<std::string> backup;
  std::optional<std::string> parent;  ///< A genesis that the ledger must be of.
  std::optional<uint64_t> round_id;   ///< Without it, the ledger's last.
  std::string reason;
  codec::Map changes;  ///< The fields in which the fork's genesis differs from its parent's.
  std::vector<ledger::Arbiter> named_callers;  ///< Beside the parent's.
};

using ForkWriter = Result<ledger::Network> (*)(const ForkPlan& plan, const ClientOptions& daemon,
                                               const std::filesystem::path& folder);

/// `write` makes the first arbiter's database. Without one, the command can only be parsed.
Command fork_command(ForkWriter write = nullptr);

}  // namespace arbiter::cli
