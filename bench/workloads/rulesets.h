#pragma once

#include <memory>
#include <string_view>

#include "engine/diagnostics/result.h"
#include "engine/kappa/ruleset.h"

namespace arbiter::bench {

inline Result<std::shared_ptr<const kappa::Ruleset>> load_ruleset(std::string_view source) {
  const kappa::Ruleset::Loaded loaded = kappa::Ruleset::load(source);
  if (loaded.ruleset) return loaded.ruleset;
  return invalid("{}", diagnostics::render(loaded.diagnostics, "bench.kappa", source));
}

}  // namespace arbiter::bench
