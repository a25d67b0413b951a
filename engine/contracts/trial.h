#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/contracts/gas_limits.h"
#include "engine/contracts/report.h"
#include "engine/ivm/format/interface.h"

namespace arbiter::contracts {

/// The name under which a program is tried.
inline constexpr std::string_view kTrialContract = "main";

/// A run on an empty ledger in memory.
struct Trial {
  std::string entrypoint = {};  ///< Empty for the default one. It may be of any kind.
  codec::List arguments = {};
  std::string caller = "alice";
  codec::Map event = {};  ///< What `trigger_event()` gives.
  uint64_t gas = GasLimits().call;
  /// Otherwise the program gets each right, asset, domain or amount that it lacks, and the report
  /// lists those as changes of the type `assumed`.
  bool strict = false;
  codec::List hajimari_arguments = {};
};

/// Null for a start at the first instruction, as in a program with no table (`interface` is null).
Result<const ivm::Entrypoint*> entrypoint_to_try(const ivm::Interface* interface,
                                                 std::string_view name);

/// Runs `hajimari` first, unless that takes arguments and has none. The report is of the
/// entrypoint alone, or of `hajimari` if that traps. Fails when the file does not load.
Result<Report> run_trial(std::string_view code, const Trial& trial);

}  // namespace arbiter::contracts
