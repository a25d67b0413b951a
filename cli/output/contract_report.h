#pragma once

#include <string>
#include <vector>

#include "cli/output/replies.h"
#include "engine/ivm/format/interface.h"

/// Contracts and what they did, for people and as JSON.
namespace arbiter::cli {

/// An indented line for each event and change, for the result or the error, and for the gas.
std::string readable(const contracts::Report& report);
std::string readable(const std::vector<ContractStatus>& listed);
/// From the answer to the question `contract`, and the table in its code.
std::string readable_contract(const codec::Map& answer, const ivm::Interface& interface);

codec::Map json_line(const ContractStatus& status);
/// The decision on a request about contracts. It has `result` and `error` even when it is a denial,
/// and the request's `contract` and `code_hash`.
codec::Map json_line(const Decision& decision, const ledger::Request& request);

}  // namespace arbiter::cli
