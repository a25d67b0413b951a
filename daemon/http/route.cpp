#include "daemon/http/route.h"

#include "daemon/counters/counters.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

std::optional<std::string_view> field_of(const HttpRequest::Fields& fields, std::string_view name) {
  const auto found = fields.find(name);
  if (found == fields.end()) return std::nullopt;
  return found->second;
}

}  // namespace

std::optional<std::string_view> HttpRequest::header(std::string_view lower_case_name) const {
  return field_of(headers, lower_case_name);
}

std::optional<std::string_view> HttpRequest::parameter(std::string_view name) const {
  return field_of(query, name);
}

HttpFailure http_failure_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::kInvalid:
      return {400, "invalid_argument"};
    case ErrorCode::kDenied:
      return {401, "unauthenticated"};
    case ErrorCode::kNotFound:
      return {404, "not_found"};
    case ErrorCode::kConflict:
      return {409, "already_exists"};
    case ErrorCode::kExhausted:
      return {429, "resource_exhausted"};
    case ErrorCode::kUnavailable:
      return {503, "unavailable"};
    case ErrorCode::kTimedOut:
      return {504, "deadline_exceeded"};
    case ErrorCode::kCorrupt:
      return {500, "data_loss"};
    case ErrorCode::kIo:
      break;
  }
  return {500, "internal"};
}

codec::Map error_fields(std::string_view code, std::string_view message) {
  const bool is_text = !codec::find_invalid_utf8(message);
  return {{"error", code},
          {"message", is_text ? std::string(message) : diagnostics::printable(message)}};
}

HttpResponse json_response(const codec::Value& value, int status) {
  return {.status = status, .body = codec::to_json(value) + "\n"};
}

HttpResponse error_response(int status, std::string_view code, std::string_view message) {
  return json_response(error_fields(code, message), status);
}

HttpResponse error_response(const Error& failure) {
  counters().count_refusal(failure);
  const HttpFailure kind = http_failure_of(failure.code);
  return error_response(kind.status, kind.code, failure.message);
}

}  // namespace arbiter::daemon
