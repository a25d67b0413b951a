#pragma once

#include "cli/output/replies.h"

/// The objects that `--json` prints. `verify` builds them again from proofs, and compares.
namespace arbiter::cli {

codec::Map json_line(const Decision& decision);
codec::Map json_line(const QueryAnswer& answer);
codec::Map json_line(const LedgerEntry& entry);
codec::Map json_line(const Record& record);

}  // namespace arbiter::cli
