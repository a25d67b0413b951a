#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands/command.h"
#include "cli/commands/signing.h"
#include "cli/input/request_options.h"
#include "engine/consensus/finality.h"
#include "engine/ledger/roster.h"

/// Parameters that several commands take.
namespace arbiter::cli {

/// `own`, then those that fill `requests`.
std::vector<Parameter> with_request_parameters(std::vector<Parameter> own,
                                               input::RequestOptions& requests);

std::vector<Parameter> with_signing_parameters(std::vector<Parameter> own, SigningOptions& signing);

Parameter finality_parameter(std::optional<std::string>& level);
/// QUORUM when none is given.
Result<consensus::Finality> finality_from(const std::optional<std::string>& level);

/// The first one when none is given. Fails for one that this program lacks.
Result<int> engine_version_from(std::optional<uint64_t> argument);

/// As the ledger has it, in NFC.
Result<std::string> fold_name_from(std::string_view argument);

/// Arguments spelled `NAME=PUBLIC_KEY`. `option` is for the error.
Result<std::vector<ledger::Arbiter>> named_keys_from(const std::vector<std::string>& arguments,
                                                     std::string_view option);

}  // namespace arbiter::cli
