#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace arbiter::kotodama {

/// In a file under cases/, `== title` starts a case. Its source follows, and then its checks:
///
///     > ENTRY ARGUMENTS => START     a call, and the start of its result or trap
///     | LINE                         a line of that call's transcript; `call` lines are in order
///     ! LINE:COLUMN CODE TEXT        each diagnostic in turn, and part of its message
///     @ PATH JSON                    a value in the manifest, such as `entrypoints.0.name`
///     : INSTRUCTION                  each instruction in turn, by the start of its listing
///
/// Lints count only in lints.txt.
struct Case {
  std::string title;
  std::string source = {};
  std::vector<std::string> checks = {};
};

inline constexpr std::string_view kCaseFiles[] = {"expressions", "statements", "state", "builtins",
                                                  "manifest",    "errors",     "lints", "code"};

std::vector<Case> read_cases(std::string_view file);

}  // namespace arbiter::kotodama
