#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/input/request_options.h"
#include "engine/consensus/finality.h"

/// Parameters that several commands take.
namespace arbiter::cli {

/// `own`, then those that fill `requests`.
std::vector<Parameter> with_request_parameters(std::vector<Parameter> own,
                                               input::RequestOptions& requests);

Parameter finality_parameter(std::optional<std::string>& level);
/// QUORUM when none is given.
Result<consensus::Finality> finality_from(const std::optional<std::string>& level);

}  // namespace arbiter::cli
