#include <algorithm>

#include "daemon/gateway/authzen_request.h"
#include "daemon/gateway/deciding.h"

namespace arbiter::daemon {
namespace {

constexpr const char* kEvaluationPath = "/access/v1/evaluation";
constexpr const char* kEvaluationsPath = "/access/v1/evaluations";

bool permits(const Ruling& ruling) {
  return ruling && ruling->outcome.admitted;
}

codec::Map authzen_decision(const Ruling& ruling) {
  codec::Map context;
  if (!ruling) {
    codec::Map failure = refusal_fields(ruling.error());
    failure.erase("error");
    failure.set("status", http_failure_of(ruling.error().code).status);
    context.set("error", std::move(failure));
  } else {
    const cli::Outcome& outcome = ruling->outcome;
    if (!outcome.rule.empty()) context.set("rule", outcome.rule);
    if (!outcome.reason.empty()) context.set("reason", outcome.reason);
    if (!outcome.detail.empty()) context.set("detail", outcome.detail);
    if (ruling->placement) context.set("index", ruling->placement->index);
  }
  return {{"decision", permits(ruling)}, {"context", std::move(context)}};
}

HttpResponse authzen_decisions(const std::vector<Ruling>& rulings) {
  // A network that wants signatures wants them of all.
  const auto unsigned_one = std::find_if(rulings.begin(), rulings.end(), [](const Ruling& ruling) {
    return !ruling && ruling.error().code == ErrorCode::kDenied;
  });
  if (unsigned_one != rulings.end()) return refusal_response(unsigned_one->error());
  codec::List decisions;
  for (const Ruling& ruling : rulings) decisions.emplace_back(authzen_decision(ruling));
  return json_response(codec::Map{{"evaluations", std::move(decisions)}});
}

/// Evaluations that are decided one at a time, so that those after a stop have no effect.
struct EvaluationRun {
  Backend& backend;
  std::string client;
  Effect effect;
  Evaluations batch;
  int64_t deadline_ms;
  HttpReply reply;
  std::vector<Ruling> rulings;
};

void evaluate_next(const std::shared_ptr<EvaluationRun>& run) {
  const auto take = [run](Ruling ruling) {
    const bool stops = run->batch.stops_at == permits(ruling);
    run->rulings.push_back(std::move(ruling));
    if (stops || run->rulings.size() == run->batch.requests.size())
      return run->reply(authzen_decisions(run->rulings));
    run->backend.events.post([run] { evaluate_next(run); });
  };
  const Result<v1::Request>& next = run->batch.requests[run->rulings.size()];
  next ? rule_on(run->backend, run->client, run->effect, *next, run->deadline_ms, take)
       : take(RequestFailure::unrecorded(next.error()));
}

Status evaluate_one(Effect effect, Backend& backend, const std::string& client,
                    const codec::Map& body, const HttpReply& reply) {
  ARBITER_ASSIGN(const v1::Request request, read_evaluation(body));
  rule_on(
      backend, client, effect, request, backend.intake.deadline_after(0),
      [reply](const Ruling& ruling) {
        reply(ruling ? json_response(authzen_decision(ruling)) : refusal_response(ruling.error()));
      });
  return {};
}

template <Effect effect>
Status post_evaluation(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  ARBITER_ASSIGN(const codec::Value body, json_body_of(request));
  return evaluate_one(effect, backend, request.client, *body.map(), reply);
}

template <Effect effect>
Status post_evaluations(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  ARBITER_ASSIGN(const codec::Value body, json_body_of(request));
  ARBITER_ASSIGN(Evaluations batch, read_evaluations(*body.map()));
  if (batch.requests.empty())
    return evaluate_one(effect, backend, request.client, *body.map(), reply);
  const int64_t deadline_ms = backend.intake.deadline_after(0);
  if (effect == Effect::kCheck || batch.stops_at.has_value()) {
    evaluate_next(std::make_shared<EvaluationRun>(
        EvaluationRun{backend, request.client, effect, std::move(batch), deadline_ms, reply}));
    return {};
  }
  std::vector<Result<Asked>> items;
  for (const Result<v1::Request>& one : batch.requests)
    items.push_back(one ? backend.intake.item_of(*one) : one.error());
  return admit_items(
      backend, request.client, std::move(items),
      {.with_receipts = false, .deadline_ms = deadline_ms},
      [reply](const std::vector<Ruling>& rulings) { reply(authzen_decisions(rulings)); });
}

/// `prefix` is the path of a decision point's base URL.
Endpoint metadata_endpoint(const std::string& prefix) {
  const auto describe = [prefix](Backend&, const HttpRequest& request,
                                 const HttpReply& reply) -> Status {
    const auto host = request.header("host");
    if (!host) return invalid("Host is missing");
    const std::string base =
        fmt::format("{}://{}{}", request.is_tls ? "https" : "http", *host, prefix);
    reply(json_response(codec::Map{{"policy_decision_point", base},
                                   {"access_evaluation_endpoint", base + kEvaluationPath},
                                   {"access_evaluations_endpoint", base + kEvaluationsPath}}));
    return {};
  };
  return {"GET", "/.well-known/authzen-configuration" + prefix, describe};
}

}  // namespace

std::vector<Endpoint> authzen_endpoints() {
  const std::string dry = "/check";
  return {{"POST", kEvaluationPath, post_evaluation<Effect::kAdmit>},
          {"POST", kEvaluationsPath, post_evaluations<Effect::kAdmit>},
          metadata_endpoint(""),
          {"POST", dry + kEvaluationPath, post_evaluation<Effect::kCheck>},
          {"POST", dry + kEvaluationsPath, post_evaluations<Effect::kCheck>},
          metadata_endpoint(dry)};
}

}  // namespace arbiter::daemon
