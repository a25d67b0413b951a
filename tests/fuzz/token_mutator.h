#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "tests/fuzz/target.h"

namespace arbiter::fuzz {

/// Changes source text by whole tokens. Few changes of single bytes leave a program that parses, so
/// they seldom reach a checker or a code generator.
class TokenMutator {
 public:
  /// Learns its words, numbers, strings, signs and lines from `seeds`.
  explicit TokenMutator(const Inputs& seeds);

  std::string mutated(std::string_view text, uint32_t seed) const;

 private:
  std::array<Inputs, 4> tokens_by_kind_;
  Inputs lines_;
};

}  // namespace arbiter::fuzz
