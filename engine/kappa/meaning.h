#pragma once

#include <cstdint>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Numbers every expression of the sound rules, so that two with one `meaning` have one value in
/// any request: they are written alike, but for the names of constants.
void number_meanings(Module& module);

/// The `meaning` of `caller`, `tool`, `mode`, `now` or `epoch`, which is the same in every module.
constexpr uint32_t meaning_of_input(Expr::Kind kind) {
  return static_cast<uint32_t>(kind);
}

}  // namespace arbiter::kappa
