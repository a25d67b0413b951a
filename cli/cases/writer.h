#pragma once

#include <string>
#include <vector>

#include "cli/output/replies.h"
#include "engine/symbolic/world.h"

/// The parts of a case, as its file has them.
namespace arbiter::cli::cases {

/// Without any that the ledger adds for a fold.
codec::List rules_effects(const Outcome& outcome);

/// What follows `expect`. A `deny`'s message is always there, and any other detail if asked for.
std::string written_outcome(const Outcome& outcome, bool with_detail);
std::string written_effects(const Outcome& outcome);

/// A step each, ending with the request.
std::vector<std::string> written_steps(const symbolic::Scenario& scenario);

}  // namespace arbiter::cli::cases
