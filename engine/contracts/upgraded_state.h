#pragma once

#include <string_view>

#include "engine/contracts/store.h"
#include "engine/ivm/format/interface.h"
#include "engine/ivm/format/trap.h"

namespace arbiter::contracts {

/// Traps if `after` would misread what any earlier version of the contract has stored. It records
/// the types of what `after` no longer declares, since their values stay. Null is a program with no
/// table.
ivm::Trapping<> carry_state_over(std::string_view contract, const ivm::Interface* before,
                                 const ivm::Interface* after, Store& store);

}  // namespace arbiter::contracts
