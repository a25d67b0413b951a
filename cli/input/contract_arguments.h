#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/ivm/format/interface.h"

/// From a command line to the JSON that a contract is called with.
namespace arbiter::cli::input {

/// What `text` means as that type. Names, accounts and strings are bare, and the rest is JSON.
/// With no type, it is JSON if it can be, and otherwise a string.
Result<codec::Value> contract_value(const ivm::Type* type, std::string_view text);

/// `entrypoint` is null where its parameters are not known.
Result<codec::List> contract_arguments(const ivm::Entrypoint* entrypoint,
                                       const std::vector<std::string>& texts);

}  // namespace arbiter::cli::input
