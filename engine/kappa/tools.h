#pragma once

#include <string_view>

/// The tools that the ledger carries out once κ has admitted them.
namespace arbiter::kappa {

inline constexpr std::string_view kRegisterFoldTool = "fold.register";
inline constexpr std::string_view kSubmitProofTool = "fold.submit";

}  // namespace arbiter::kappa
