#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/input/field_name.h"
#include "cli/input/located_request.h"
#include "cli/input/request_options.h"

namespace arbiter::cli::input {

/// What the command line adds to every request. It never replaces what a request has.
class Amendments {
 public:
  static Result<Amendments> parse(const RequestOptions& options);

  /// `number` counts the requests from 1.
  Status apply(LocatedRequest& located, size_t number) const;

 private:
  Status apply_id(ledger::Request& request, size_t number) const;

  std::vector<Assignment> set_;
  std::optional<FieldName> caller_field_;
  std::optional<FieldName> id_field_;
  std::optional<std::string> id_;
  std::optional<std::string> id_prefix_;
  std::optional<RuleVersion> rule_version_;
};

}  // namespace arbiter::cli::input
