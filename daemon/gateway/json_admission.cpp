#include "cli/client/wire.h"
#include "cli/input/json_requests.h"
#include "cli/output/json_lines.h"
#include "daemon/gateway/deciding.h"
#include "daemon/gateway/parameters.h"
#include "daemon/rpc/local_call.h"

namespace arbiter::daemon {
namespace {

Result<v1::Request> request_in(codec::Value& object) {
  if (object.map() == nullptr) return invalid("a request is an object, not {}", object.type_name());
  ARBITER_ASSIGN(const cli::input::LocatedRequest read, cli::input::request_from(*object.map()));
  if (read.time_ms) return invalid("time_ms: the time is the round's; a request cannot set it");
  return message_of(read.request);
}

Result<Asked> plain_item_in(const Intake& intake, codec::Value& object) {
  ARBITER_ASSIGN(const v1::Request message, request_in(object));
  return intake.item_of(message);
}

Result<Asked> sealed_item_in(const Intake& intake, const codec::Map& body) {
  if (body.size() > 1) return invalid("give an envelope and nothing beside it");
  codec::FieldReader fields(*body.find("envelope"), "envelope");
  fields.require("body");
  const std::optional<std::string> bytes = codec::from_base64(fields.text("body").value_or(""));
  if (!bytes) fields.fail("body", "expected base64, with its padding");
  const auto signature = fields.hex<crypto::Signature>("signature");
  ARBITER_TRY(fields.finish());
  v1::Envelope message;
  cli::write_envelope({*bytes, signature}, message);
  return intake.item_of(message);
}

Result<Submission> terms_of(const Intake& intake, const HttpRequest& request) {
  QueryReader query(request);
  Submission terms{.finality = query.finality(),
                   .with_receipts = query.flag("receipts", true),
                   .deadline_ms = intake.deadline_after(query.timeout_ms())};
  ARBITER_TRY(query.finish());
  return terms;
}

Status post_admit(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  ARBITER_ASSIGN(Submission terms, terms_of(backend.intake, request));
  ARBITER_ASSIGN(codec::Value body, json_body_of(request));
  ARBITER_ASSIGN(Asked asked, body.map()->find("envelope") != nullptr
                                  ? sealed_item_in(backend.intake, *body.map())
                                  : plain_item_in(backend.intake, body));
  if (asked.item.requests > 1)
    return invalid("the envelope holds {} requests; send it to /v1/admit-batch",
                   asked.item.requests);
  return admit_items(
      backend, request.client, {std::move(asked)}, std::move(terms),
      [reply](const std::vector<Ruling>& rulings) {
        const Ruling& ruling = rulings.front();
        reply(ruling ? json_response(cli::json_line(*ruling)) : refusal_response(ruling.error()));
      });
}

Result<std::vector<Result<Asked>>> batch_in(const Intake& intake, codec::Map& body) {
  std::vector<Result<Asked>> items;
  if (body.find("envelope") != nullptr) {
    ARBITER_ASSIGN(items.emplace_back(), sealed_item_in(intake, body));
    return items;
  }
  codec::Value* requests = body.find("requests");
  if (body.size() != 1 || requests == nullptr || requests->list() == nullptr)
    return invalid(R"(the body: expected {{"requests": [...]}} or {{"envelope": {{...}}}})");
  if (const size_t count = requests->list()->size(); count > kMaxBatchRequests)
    return invalid("requests: it has {}, and the limit is {}", count, kMaxBatchRequests);
  for (codec::Value& one : *requests->list()) items.push_back(plain_item_in(intake, one));
  return items;
}

Status post_admit_batch(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  ARBITER_ASSIGN(Submission terms, terms_of(backend.intake, request));
  ARBITER_ASSIGN(codec::Value body, json_body_of(request));
  ARBITER_ASSIGN(auto items, batch_in(backend.intake, *body.map()));
  return admit_items(
      backend, request.client, std::move(items), std::move(terms),
      [reply](const std::vector<Ruling>& rulings) {
        codec::List results;
        for (const Ruling& ruling : rulings)
          results.emplace_back(ruling ? cli::json_line(*ruling) : refusal_fields(ruling.error()));
        reply(json_response(codec::Map{{"results", std::move(results)}}));
      });
}

Status post_check(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  const bool explain = query.flag("explain");
  const int64_t timeout_ms = query.timeout_ms();
  ARBITER_TRY(query.finish());
  ARBITER_ASSIGN(codec::Value body, json_body_of(request));
  v1::CheckRequest message;
  ARBITER_ASSIGN(*message.mutable_request(), request_in(body));
  message.set_explain(explain);
  call_locally(backend, request.client, kCheckCall, std::move(message), timeout_ms,
               [reply, explain](const Result<v1::CheckReply>& checked) {
                 const auto decision =
                     checked ? cli::read_check(*checked, explain) : checked.error();
                 reply(decision ? json_response(cli::json_line(*decision))
                                : refusal_response(decision.error()));
               });
  return {};
}

}  // namespace

std::vector<Endpoint> admission_endpoints() {
  return {{"POST", "/v1/admit", post_admit},
          {"POST", "/v1/admit-batch", post_admit_batch},
          {"POST", "/v1/check", post_check}};
}

}  // namespace arbiter::daemon
