#pragma once

#include <string>
#include <vector>

#include "engine/kappa/syntax.h"

namespace arbiter::authoring {

struct FieldRead {
  std::string name;  ///< Such as `event.amount`.
  /// What its uses take, such as `integer` or `string or integer`; more than one when they clash.
  std::vector<std::string> types;
  std::vector<std::string> rules;
};

struct FieldSurvey {
  std::vector<FieldRead> fields;
  /// Of a field that is used as two types, or is likely misspelt.
  std::vector<diagnostics::Diagnostic> warnings;
};

FieldSurvey survey_fields(const kappa::Module& module, std::string_view source);

}  // namespace arbiter::authoring
