#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cli/documents/founding.h"
#include "cli/input/located_request.h"
#include "engine/kappa/premises.h"

/// The cases of `rules test`. docs/authoring.md specifies their file.
namespace arbiter::cli::cases {

inline constexpr int64_t kCaseFormat = 1;
inline constexpr size_t kMaxCaseFileBytes = size_t{16} << 20;
inline constexpr int64_t kMaxRepeats = 100'000;

struct MoveTime {
  int64_t ms = 0;
  bool is_relative = false;
};

struct SendRequest {
  input::LocatedRequest located;
  int64_t times = 1;
};

/// Of the last request, each time that it was sent.
struct ExpectOutcome {
  bool admitted = false;
  std::optional<std::string> rule;
  std::optional<std::string> reason;
  std::optional<std::string> detail;
};

struct ExpectEffects {
  codec::List effects;  ///< Each is `[name, argument...]`.
};

struct ExpectState {
  std::string condition;
  std::vector<std::string> queries;  ///< Those within it, to show when it fails.
};

using Action =
    std::variant<kappa::Premise, MoveTime, SendRequest, ExpectOutcome, ExpectEffects, ExpectState>;

struct Step {
  size_t line = 0;
  std::string text;
  Action action;
};

struct Case {
  std::string name;
  size_t line = 0;
  codec::Map genesis;  ///< Fields of a draft.
  std::vector<Step> steps;
};

struct CaseFile {
  std::string name;  ///< For messages.
  Case opening;      ///< What stands before the first case, and so starts each.
  std::vector<Case> cases;
};

/// Refuses a file with no case, and a case that expects nothing.
Result<CaseFile> read_case_file(const std::string& path);

}  // namespace arbiter::cli::cases
