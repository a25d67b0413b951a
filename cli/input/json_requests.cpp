#include "cli/input/json_requests.h"

#include "cli/input/json_objects.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/genesis.h"

namespace arbiter::cli::input {
namespace {

Status read_part(const std::string& key, codec::Value& value, LocatedRequest& located) {
  ledger::Request& request = located.request;
  if (key != "caller" && key != "tool" && key != "id" && key != "event" && key != "time_ms" &&
      key != "rule_version") {
    return invalid(
        "unknown key {}; a request has \"caller\", \"tool\" and \"id\", and its fields go under "
        "\"event\"",
        diagnostics::quote(key));
  }
  if (value.is_null()) return {};
  if (key == "event") {
    if (value.map() == nullptr) {
      return invalid("\"event\" must be an object, not {}", value.type_name());
    }
    request.event = std::move(*value.map());
  } else if (key == "time_ms") {
    ARBITER_ASSIGN(located.time_ms, time_from(value));
  } else if (key == "rule_version") {
    ARBITER_ASSIGN(request.rule_version, rule_version_from(value));
  } else {
    std::string& name = key == "caller" ? request.caller
                        : key == "tool" ? request.tool
                                        : request.id;
    ARBITER_ASSIGN(name, name_from(value, key));
  }
  return {};
}

}  // namespace

Result<LocatedRequest> request_from(codec::Map& object) {
  LocatedRequest located;
  for (const codec::Map::Field& field : object) {
    ARBITER_TRY(read_part(field.first, *object.find(field.first), located));
  }
  return located;
}

Status read_json_requests(TextWindow& window, const RequestVisitor& visit) {
  return read_json_objects(window, [&](codec::Map& object, size_t line) -> Status {
    Result<LocatedRequest> located = request_from(object);
    if (!located) return at_line(located.error(), line);
    located->line = line;
    return visit(*located);
  });
}

Result<std::string> name_from(const codec::Value& value, std::string_view what) {
  if (const std::string* text = value.text()) return *text;
  if (const int64_t* integer = value.integer()) return std::to_string(*integer);
  // An id of twenty digits is too long for 64 bits, and still an id.
  if (const codec::Decimal* number = value.decimal();
      number != nullptr && number->text.find_first_of(".eE") == std::string::npos) {
    return number->text;
  }
  return invalid("{} must be a string or an integer, not {}", diagnostics::quote(what),
                 value.type_name());
}

Result<int64_t> time_from(const codec::Value& value) {
  const int64_t* time_ms = value.integer();
  if (time_ms != nullptr && *time_ms >= 0 && *time_ms <= ledger::kMaxTimeMs) return *time_ms;
  return invalid("\"time_ms\" must be an integer from 0 to {}", ledger::kMaxTimeMs);
}

Result<RuleVersion> rule_version_from(const codec::Value& value) {
  if (value.text() != nullptr) {
    if (const auto version = RuleVersion::from_hex(*value.text())) return *version;
  }
  return invalid("a rule version is 64 lower-case hex digits, as `arbiter rules hash` prints");
}

}  // namespace arbiter::cli::input
