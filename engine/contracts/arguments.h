#pragma once

#include "engine/contracts/accounts.h"
#include "engine/ivm/format/interface.h"
#include "engine/ivm/format/trap.h"

namespace arbiter::contracts {

/// Turns each account among the arguments, however `Accounts::parse` lets it be named, into its id.
/// What does not fit the parameters is left for the VM to report.
ivm::Trapping<> resolve_accounts(const ivm::Entrypoint& entry, const Accounts& accounts,
                                 codec::List& arguments);

}  // namespace arbiter::contracts
