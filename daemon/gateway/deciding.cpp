#include "daemon/gateway/deciding.h"

#include "cli/client/wire.h"
#include "daemon/rpc/local_call.h"
#include "engine/contracts/requests.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/exit.h"
#include "engine/kappa/tools.h"
#include "engine/ledger/acts.h"

namespace arbiter::daemon {
namespace {

Ruling ruling_of(const AnswerOrFailure& answer) {
  if (!answer) return answer.error();
  return cli::Decision{cli::outcome_of(answer->outcome),
                       cli::Placement{answer->round_id, answer->index, answer->repeated},
                       answer->finality, answer->receipt};
}

/// `refusals` has a place for each request, which is empty for those that were queued.
std::vector<Ruling> in_order(const std::vector<std::optional<Error>>& refusals,
                             const std::vector<AnswerOrFailure>& answers) {
  std::vector<Ruling> rulings;
  rulings.reserve(refusals.size());
  size_t next = 0;
  for (const std::optional<Error>& refusal : refusals) {
    rulings.push_back(refusal ? RequestFailure::unrecorded(*refusal)
                              : ruling_of(answers.at(next++)));
  }
  return rulings;
}

}  // namespace

Result<v1::Request> message_of(const ledger::Request& request) {
  ARBITER_TRY(ledger::check_limits(request));
  v1::Request message;
  cli::write_request(request, message);
  return message;
}

Status check_is_plain_tool(std::string_view tool) {
  if (tool == kappa::kExitTool || tool == kappa::kRegisterFoldTool ||
      tool == kappa::kSubmitProofTool || contracts::operation_kind(tool) ||
      tool.starts_with(ledger::kActPrefix)) {
    return invalid("{} is one of the ledger's own tools", diagnostics::quote(tool));
  }
  return {};
}

Status admit_items(Backend& backend, std::string_view client, std::vector<Result<Asked>> items,
                   Submission submission, std::function<void(std::vector<Ruling>)> done) {
  std::vector<std::optional<Error>> refusals;
  Order order{.submission = std::move(submission), .is_http = true};
  for (Result<Asked>& asked : items) {
    if (!asked) {
      refusals.emplace_back(asked.error());
    } else if (const auto excess = backend.meter.check(client, asked->demand, true)) {
      refusals.resize(refusals.size() + asked->item.requests, excess->reported());
    } else {
      refusals.resize(refusals.size() + asked->item.requests);
      order.add(*std::move(asked));
    }
  }
  if (order.demands.empty()) {
    done(in_order(refusals, {}));
    return {};
  }
  order.submission.reply = [&events = backend.events, refusals = std::move(refusals),
                            done = std::move(done)](std::vector<AnswerOrFailure> answers) mutable {
    events.post([refusals = std::move(refusals), done = std::move(done),
                 answers = std::move(answers)] { done(in_order(refusals, answers)); });
  };
  if (const auto excess = backend.meter.check_client(client, order)) return excess->reported();
  return backend.meter.submit(client, order);
}

void rule_on(Backend& backend, const std::string& client, Effect effect, const v1::Request& request,
             int64_t deadline_ms, const std::function<void(Ruling)>& done) {
  if (effect == Effect::kAdmit) {
    const Status taken =
        admit_items(backend, client, {backend.intake.item_of(request)},
                    {.with_receipts = false, .deadline_ms = deadline_ms},
                    [done](std::vector<Ruling> rulings) { done(std::move(rulings.front())); });
    if (!taken) done(RequestFailure::unrecorded(taken.error()));
    return;
  }
  v1::CheckRequest message;
  *message.mutable_request() = request;
  call_locally(backend, client, kCheckCall, std::move(message), 0,
               [done](const Result<v1::CheckReply>& reply) {
                 const auto decision = reply ? cli::read_check(*reply, false) : reply.error();
                 decision ? done(*decision) : done(RequestFailure::unrecorded(decision.error()));
               });
}

}  // namespace arbiter::daemon
