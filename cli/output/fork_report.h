#pragma once

#include "cli/output/replies.h"
#include "engine/ledger/genesis.h"

namespace arbiter::cli {

/// A network's ids and, if it is a fork, where it left its parent.
Record describe_origin(const ledger::Genesis& genesis);

}  // namespace arbiter::cli
