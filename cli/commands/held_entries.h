#pragma once

#include "cli/client/client.h"

namespace arbiter::cli {

/// `given`, or else the first entry that the daemon holds, with a note if that is not entry 0.
Result<uint64_t> first_entry_to_read(const Client& client, std::optional<uint64_t> given);

}  // namespace arbiter::cli
