#pragma once

#include <string>
#include <vector>

#include "cli/output/replies.h"

namespace arbiter::cli {

/// Such as `add dave=3b6a..., remove bob=8a88...`. Empty when the two hold the same arbiters.
std::string readable_change(const std::vector<ledger::Arbiter>& from,
                            const std::vector<ledger::Arbiter>& to);

/// The arbiters, and the approvals that would change them.
Status report_membership(const Membership& membership, bool json);

}  // namespace arbiter::cli
