#include "daemon/gateway/endpoint.h"

#include "daemon/counters/counters.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"

namespace arbiter::daemon {

Result<codec::Value> json_body_of(const HttpRequest& request) {
  // A body is often a file, sent as it was saved.
  const Result<std::string> text = codec::decode_text_file(request.body);
  if (!text) return text.error().at("the body");
  auto body = codec::parse_json(*text);
  if (!body) return body.error().located(*text).at("the body");
  if (body->map() == nullptr)
    return invalid("the body: expected an object, but found {}", body->type_name());
  return *std::move(body);
}

codec::Map refusal_fields(const RequestFailure& failure) {
  counters().count_refusal(failure);
  codec::Map fields = error_fields(http_failure_of(failure.code).code, failure.message);
  if (failure.is_unrecorded) fields.set("not_recorded", true);
  if (const auto wait_ms = retry_after_ms(failure)) fields.set("retry_after_ms", *wait_ms);
  return fields;
}

HttpResponse refusal_response(const RequestFailure& failure) {
  HttpResponse response =
      json_response(refusal_fields(failure), http_failure_of(failure.code).status);
  if (failure.code == ErrorCode::kDenied)
    response.headers.emplace_back("WWW-Authenticate", "Arbiter-Envelope");
  if (const auto wait_ms = retry_after_ms(failure))
    response.headers.emplace_back("Retry-After", std::to_string((*wait_ms + 999) / 1000));
  return response;
}

}  // namespace arbiter::daemon
