#pragma once

#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

/// The `.elc` file: one item of canonical DAG-CBOR, with no floats, maps or links.
///
///     file     = ["elc", version, profile, [constant...], [function...]]
///     profile  = 0 for a fold, 1 for a script
///     constant = null | boolean | integer | byte string
///              | [1, a fraction times 2^32] | [2, a double's bits as a signed integer]
///     function = [parameters, has_varargs, registers, [capture...], code]
///     capture  = 4 * index + 2 * from_upvalue + is_cell
///     code     = one array of integers: each operation's number, then the operands that it has
///
/// Every version starts with the name and the version, in an array of fewer than 24 items.
namespace arbiter::echolua::elc {

/// Each instruction's `op` must be one of the operations.
std::string encode_module(const Module& module);

/// Takes only what `encode_module` writes. The result has yet to be verified.
Result<Module> decode_module(std::string_view bytes);

/// Fails if the module's file would have more than kMaxFileBytes.
Status check_encoded_size(const Module& module);

}  // namespace arbiter::echolua::elc
