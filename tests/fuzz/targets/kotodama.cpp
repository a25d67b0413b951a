// Kotodama source.

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/kotodama/compiler.h"
#include "tests/fuzz/contract_trial.h"

namespace arbiter::fuzz {
namespace {

bool run_kotodama(std::string_view source) {
  const auto [artifact, faults] = kotodama::compile(source);
  check_diagnostics(faults, source, artifact.has_value());
  if (!artifact) return false;
  ARBITER_INVARIANT(!codec::find_invalid_utf8(codec::to_json(artifact->manifest)));
  try_contract(artifact->bytes);
  return true;
}

const Registration kKotodama({"kotodama", run_kotodama, kotodama_sources, Form::kText});

}  // namespace
}  // namespace arbiter::fuzz
