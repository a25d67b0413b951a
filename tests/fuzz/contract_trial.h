#pragma once

#include <string_view>

#include "tests/fuzz/target.h"

/// What the targets for Kotodama and for `.to` share.
namespace arbiter::fuzz {

Inputs kotodama_sources();

/// Runs a few entrypoints of a file that loads, with little gas: on the real host, and on a
/// recording one, where the interpreter's fast path must do what single steps do.
void try_contract(std::string_view file);

}  // namespace arbiter::fuzz
