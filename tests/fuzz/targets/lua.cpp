// Lua source, of either profile.

#include "tests/fuzz/lua_trial.h"

namespace arbiter::fuzz {
namespace {

bool run_lua(std::string_view source) {
  const auto [program, faults] = compile_lua(source);
  check_diagnostics(faults, source, program.has_value());
  if (!program) return false;

  const std::string map = encode_source_map(program->source_map(), program->fold_root());
  const auto reread = echolua::elc::Program::from_bytes(program->encode(), map);
  ARBITER_INVARIANT(reread && reread->module() == program->module());
  ARBITER_INVARIANT(reread->source_map() == program->source_map());
  try_lua_program(*program);
  return true;
}

const Registration kLua({"lua", run_lua, lua_sources, Form::kText});

}  // namespace
}  // namespace arbiter::fuzz
