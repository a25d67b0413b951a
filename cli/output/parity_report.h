#pragma once

#include <span>
#include <string>
#include <string_view>

#include "engine/ledger/parity_report.h"

namespace arbiter::cli {

/// The counts, then each group with those of `examples` and the report's failures that are in it,
/// then the verdict. `noun` is what the cases' numbers count, such as `entry`.
Status print_parity_report(const ledger::ParityReport& report,
                           std::span<const ledger::ParityCase> examples = {},
                           std::string_view noun = "case");

}  // namespace arbiter::cli
