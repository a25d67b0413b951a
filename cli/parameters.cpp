#include "cli/parameters.h"

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {

std::vector<Parameter> with_request_parameters(std::vector<Parameter> own,
                                               input::RequestOptions& requests) {
  own.insert(
      own.end(),
      {{"name=value", "One request: caller, tool and event fields (dots nest)", &requests.fields},
       {"--file FILE", "Requests as JSON Lines, a JSON array or CSV; - is standard input",
        &requests.file},
       {"--set name=value", "Add a value to every request", &requests.set},
       {"--caller-field NAME", "Take the caller from this event field", &requests.caller_field},
       {"--id ID", "The request's id, which makes it safe to send again", &requests.id},
       {"--id-field NAME", "Take each id from this event field", &requests.id_field},
       {"--id-prefix P", "Give the requests the ids P1, P2, ...", &requests.id_prefix},
       {"--rule-version HEX", "Deny unless these are the active rules", &requests.rule_version},
       {"--decimal-mark MARK", "point or comma, for CSV numbers such as 1,5 or 1.500",
        &requests.decimal_mark}});
  return own;
}

Parameter finality_parameter(std::optional<std::string>& level) {
  return {"--finality LEVEL", "Wait for PENDING, SOFT, QUORUM (default), HARD or ABSOLUTE", &level};
}

Result<consensus::Finality> finality_from(const std::optional<std::string>& level) {
  if (!level) return consensus::Finality::kQuorum;
  if (const auto parsed = consensus::parse_finality(*level)) return *parsed;
  return invalid("--finality is PENDING, SOFT, QUORUM, HARD or ABSOLUTE, not {}",
                 diagnostics::quote(*level));
}

}  // namespace arbiter::cli
