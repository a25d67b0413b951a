#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands/command.h"
#include "cli/input/request_options.h"
#include "engine/consensus/finality.h"
#include "engine/ledger/roster.h"

/// Parameters that several commands take.
namespace arbiter::cli {

/// `own`, then those that fill `requests`.
std::vector<Parameter> with_request_parameters(std::vector<Parameter> own,
                                               input::RequestOptions& requests);

Parameter finality_parameter(std::optional<std::string>& level);
/// QUORUM when none is given.
Result<consensus::Finality> finality_from(const std::optional<std::string>& level);

/// Arguments spelled `NAME=PUBLIC_KEY`. `option` is for the error.
Result<std::vector<ledger::Arbiter>> named_keys_from(const std::vector<std::string>& arguments,
                                                     std::string_view option);

}  // namespace arbiter::cli
