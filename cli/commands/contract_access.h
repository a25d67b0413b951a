#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cli/commands/single_request.h"
#include "engine/ivm/format/interface.h"

/// What the `contract` commands share.
namespace arbiter::cli {

/// An argument as the ledger has it, in NFC. `name` is for the error.
Result<std::string> text_argument(std::string_view name, std::string_view argument);

struct DeployedCode {
  std::string file;
  ivm::Interface interface;  ///< Empty if the code has no table.
};

/// Nothing when the daemon has no such contract.
Result<std::optional<DeployedCode>> fetch_code(const Client& client, const std::string& contract);

/// Whom the rules see in a dry run, which is never signed: `--caller`, or the key's caller.
Result<std::string> caller_of_dry_run(const Client& client, const OperationOptions& options);

}  // namespace arbiter::cli
