#include "cli/input/amendments.h"

#include "cli/input/json_requests.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

using diagnostics::quote;

Result<std::optional<FieldName>> parse_event_field(const std::optional<std::string>& name,
                                                   std::string_view option) {
  if (!name) return std::optional<FieldName>();
  auto field = FieldName::parse(*name);
  if (!field) return field.error().at(option);
  if (!field->is_in_event()) return invalid("{}: {} is not an event field", option, quote(*name));
  return std::optional(*std::move(field));
}

Result<std::optional<std::string>> parse_id(const std::optional<std::string>& text,
                                            std::string_view option) {
  if (!text) return text;
  // Most likely a shell variable that was not set.
  if (text->empty()) return invalid("{} is empty", option);
  if (codec::find_invalid_utf8(*text)) return invalid("{}: {} is not UTF-8", option, quote(*text));
  return std::optional(codec::to_nfc(*text));
}

std::string field_names(const codec::Map& event) {
  std::string names;
  for (const codec::Map::Field& field : event) names += (names.empty() ? "" : ", ") + field.first;
  return quote(names);
}

Result<std::string> name_in(const codec::Map& event, const FieldName& field,
                            std::string_view option) {
  const codec::Value* value = field.find_in(event);
  if (value == nullptr || *value == codec::Value("")) {
    return invalid("{}: the request has no field {}; it has {}", option, quote(field.text()),
                   field_names(event));
  }
  auto name = name_from(*value, field.text());
  if (!name) return name.error().at(option);
  return name;
}

}  // namespace

Result<Amendments> Amendments::parse(const RequestOptions& options) {
  if (options.id.has_value() + options.id_field.has_value() + options.id_prefix.has_value() > 1) {
    return invalid("give only one of --id, --id-field and --id-prefix");
  }
  Amendments result;
  ARBITER_ASSIGN(result.set_, parse_assignments(options.set));
  ARBITER_ASSIGN(result.caller_field_, parse_event_field(options.caller_field, "--caller-field"));
  ARBITER_ASSIGN(result.id_field_, parse_event_field(options.id_field, "--id-field"));
  ARBITER_ASSIGN(result.id_, parse_id(options.id, "--id"));
  ARBITER_ASSIGN(result.id_prefix_, parse_id(options.id_prefix, "--id-prefix"));
  if (options.rule_version) {
    const auto version = rule_version_from(*options.rule_version);
    if (!version) return version.error().at("--rule-version");
    result.rule_version_ = *version;
  }
  return result;
}

Status Amendments::apply(LocatedRequest& located, size_t number) const {
  ledger::Request& request = located.request;
  if (const Status set = assign_all(request, set_); !set) return set.error().at("--set");
  if (caller_field_) {
    ARBITER_ASSIGN(std::string caller, name_in(request.event, *caller_field_, "--caller-field"));
    if (!request.caller.empty() && request.caller != caller) {
      return invalid("--caller-field: the request already has the caller {}",
                     quote(request.caller));
    }
    request.caller = std::move(caller);
  }
  if (rule_version_) {
    if (request.rule_version && request.rule_version != rule_version_) {
      return invalid("--rule-version: the request pins another version");
    }
    request.rule_version = rule_version_;
  }
  return apply_id(request, number);
}

Status Amendments::apply_id(ledger::Request& request, size_t number) const {
  if (!id_ && !id_field_ && !id_prefix_) return {};
  if (!request.id.empty()) {
    return invalid("the request already has the id {}, so no option may give it one",
                   quote(request.id));
  }
  if (id_field_) {
    ARBITER_ASSIGN(request.id, name_in(request.event, *id_field_, "--id-field"));
  } else if (id_prefix_) {
    request.id = *id_prefix_ + std::to_string(number);
  } else if (number == 1) {
    request.id = *id_;
  } else {
    return invalid("--id is for one request; for a file, use --id-field or --id-prefix");
  }
  return {};
}

}  // namespace arbiter::cli::input
