#pragma once

#include "engine/contracts/accounts.h"
#include "engine/contracts/gas_limits.h"
#include "engine/ivm/vm/program.h"

namespace arbiter::contracts {

/// What all the rounds of a network have in common. Threads may share it.
struct Environment {
  Environment(const GasLimits& limits, Accounts known) : gas(limits), accounts(std::move(known)) {}

  GasLimits gas;
  Accounts accounts;
  mutable ivm::ProgramCache programs;
};

}  // namespace arbiter::contracts
