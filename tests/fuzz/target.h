#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/diagnostics/invariant.h"

/// A target feeds any bytes to a parser and to what lies behind it. It states what must hold with
/// ARBITER_INVARIANT, so a finding ends the process under libFuzzer and in the replay alike.
namespace arbiter::fuzz {

using Inputs = std::vector<std::string>;

/// How inputs are built, so that a mutation can keep them well formed.
enum class Form : uint8_t { kText, kCbor, kNorito, kWords };

struct Target {
  std::string_view name;
  /// True when the parser took the input.
  bool (*run)(std::string_view input);
  Inputs (*seeds)();
  Form form;
};

/// Those that are linked into this program.
std::vector<Target>& targets();

struct Registration {
  explicit Registration(const Target& target) { targets().push_back(target); }
};

/// The inputs that once broke the target, which are the files `findings/*.<name>`.
Inputs findings_of(const Target& target);

/// An input is refused exactly when there is an error, which points into it and can be shown.
void check_diagnostics(std::span<const diagnostics::Diagnostic> all, std::string_view source,
                       bool is_accepted);

}  // namespace arbiter::fuzz
