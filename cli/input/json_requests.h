#pragma once

#include <string>
#include <string_view>

#include "cli/input/located_request.h"

namespace arbiter::cli::input {

class TextWindow;

/// It takes the event out of `object`. A part that is null is absent.
Result<LocatedRequest> request_from(codec::Map& object);

/// One request an object.
Status read_json_requests(TextWindow& window, const RequestVisitor& visit);

/// A caller, tool or id: a string, or an integer's decimal text. `what` is for the error.
Result<std::string> name_from(const codec::Value& value, std::string_view what);
Result<int64_t> time_from(const codec::Value& value);
Result<RuleVersion> rule_version_from(const codec::Value& value);

}  // namespace arbiter::cli::input
