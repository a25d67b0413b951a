#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/echolua/vm/machine.h"

/// The order of `genlt`, and a table's keys in that order. Nothing here runs Lua code, and in a
/// fold no result, error or charge depends on the order in which a table holds its keys.
namespace arbiter::echolua::library {

/// Nil, `json.null`, false, true, numbers, NaN, strings by bytes, tables, functions, threads. Two
/// of one of the last three are equivalent. It charges nothing.
std::weak_ordering compare_any(vm::Value left, vm::Value right);

/// `genlt`. It charges for the bytes of two strings.
bool is_before(vm::Machine& machine, vm::Value left, vm::Value right);

/// Whether its keys are 1..n, for some n from 0. In a script this can read them all.
bool is_list(const vm::Machine& machine, const vm::Table& table);

/// Charges for choosing the first `wanted` keys of `table`. In a fold, fails if two have no order.
void prepare_to_order(vm::Machine& machine, const vm::Table& table, uint64_t wanted);

/// For `key_at` and `value_at`. In a script, equivalent keys stay in the order of `next`.
std::vector<uint32_t> positions_in_key_order(vm::Machine& machine, const vm::Table& table);

/// For a message: `.name`, `["any text"]`, `[12]`, or a type such as `[table]`.
std::string describe_step(vm::Value key);

}  // namespace arbiter::echolua::library
