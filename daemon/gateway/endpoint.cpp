#include "daemon/gateway/endpoint.h"

#include "daemon/counters/counters.h"
#include "engine/codec/json.h"

namespace arbiter::daemon {

Result<codec::Value> json_body_of(const HttpRequest& request) {
  auto body = codec::parse_json(request.body);
  if (!body) return body.error().located(request.body).at("the body");
  if (body->map() == nullptr)
    return invalid("the body: expected an object, but found {}", body->type_name());
  return *std::move(body);
}

codec::Map refusal_fields(const RequestFailure& failure) {
  counters().count_refusal(failure);
  codec::Map fields = error_fields(http_failure_of(failure.code).code, failure.message);
  if (failure.is_unrecorded) fields.set("not_recorded", true);
  return fields;
}

HttpResponse refusal_response(const RequestFailure& failure) {
  HttpResponse response =
      json_response(refusal_fields(failure), http_failure_of(failure.code).status);
  if (failure.code == ErrorCode::kDenied)
    response.headers.emplace_back("WWW-Authenticate", "Arbiter-Envelope");
  return response;
}

}  // namespace arbiter::daemon
