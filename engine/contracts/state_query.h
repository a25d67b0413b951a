#pragma once

#include "engine/codec/fields.h"
#include "engine/contracts/accounts.h"
#include "engine/ivm/format/interface.h"
#include "engine/state/view.h"

namespace arbiter::contracts {

/// The table of entrypoints of a contract that exists; an empty one if its code has none.
ivm::Interface read_interface(const state::View& state, std::string_view contract);

/// Answers the question `state`: a contract's variables, typed as its code declares them.
Result<codec::Value> answer_about_state(codec::FieldReader& question, const Accounts& accounts,
                                        const state::View& state);

}  // namespace arbiter::contracts
