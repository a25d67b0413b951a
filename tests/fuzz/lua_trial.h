#pragma once

#include "engine/echolua/compiler/compiler.h"
#include "tests/fuzz/target.h"

/// What the targets for Lua and for ELC share.
namespace arbiter::fuzz {

Inputs lua_sources();

/// As a fold, unless it starts with an empty statement, `;`.
echolua::compiler::Compilation compile_lua(std::string_view source);

/// Runs it with little fuel and memory. A fold must do the same whatever its host is like.
void try_lua_program(const echolua::elc::Program& program);

}  // namespace arbiter::fuzz
