#include "daemon/rpc/decision_calls.h"

#include "daemon/rpc/local_call.h"
#include "daemon/rpc/messages.h"
#include "daemon/rpc/unary_call.h"
#include "engine/contracts/requests.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/request_ids.h"
#include "host/clock.h"
#include "host/grpc_metadata.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

/// gRPC takes a slower path for a call that finds nobody waiting for it.
constexpr int kWaitingCalls = 256;

template <typename Message, typename T>
Result<Message> as_message(Result<T> result) {
  if (!result) return result.error();
  Message message;
  to_message(*std::move(result), message);
  return message;
}

Result<Order> order_of(const Call<v1::AdmitRequest>& call, Result<Asked> made) {
  const v1::AdmitRequest& message = call.message;
  if (message.has_envelope() && message.has_request())
    return invalid("give a request or an envelope, not both");
  Order order{{.with_receipts = !message.omit_receipt(), .deadline_ms = call.deadline_ms()}};
  ARBITER_ASSIGN(order.submission.finality, from_message(message.finality()));
  ARBITER_ASSIGN(Asked asked, std::move(made));
  if (asked.item.requests > 1)
    return invalid("the envelope holds {} requests; send it to AdmitStream", asked.item.requests);
  order.add(std::move(asked));
  return order;
}

void admit(const Call<v1::AdmitRequest>& call, Reply<v1::Decision> reply) {
  auto submit = [&call, reply = std::move(reply)](Result<Asked> item) mutable {
    decide(call.backend, call.context, call.client, call.message, order_of(call, std::move(item)),
           std::move(reply));
  };
  if (call.message.has_envelope())
    return call.backend.open_envelope(call.message.envelope(), std::move(submit));
  // Calls that came together are parsed together, without gRPC's code in between to empty the
  // processor's caches.
  call.backend.events.post([&call, submit = std::move(submit)]() mutable {
    submit(call.backend.intake.item_of(call.message.request()));
  });
}

Result<Order> order_of(const Call<v1::SubmitProofRequest>& call) {
  const v1::SubmitProofRequest& message = call.message;
  // A proof is held to an event's limits, as it will be within one.
  ARBITER_ASSIGN(ledger::Request request,
                 ledger::parse_request({message.caller(), kappa::kSubmitProofTool, message.id(),
                                        message.proof_json()}));
  const Result<ledger::FoldProof> proof = ledger::read_fold_proof(request.event);
  if (!proof) return proof.error().at("proof_json");
  request.event = ledger::submission_request(*proof).event;
  ARBITER_ASSIGN(Asked asked, call.backend.intake.item_of(request));
  Order order{{.deadline_ms = call.deadline_ms()}};
  order.add(std::move(asked));
  return order;
}

void submit_proof(const Call<v1::SubmitProofRequest>& call, Reply<v1::Decision> reply) {
  decide(call.backend, call.context, call.client, call.message, order_of(call), std::move(reply));
}

Status check_for_dry_run(const ledger::Request& request) {
  if (is_act(request))
    return invalid("tool: those that start with {} are reserved", ledger::kActPrefix);
  return contracts::check_request(request.tool, request.event);
}

/// Most dry runs take less time than handing them to a reader would. Nothing for the others, and
/// for a request that is at fault, of which the reader will say more.
std::optional<DryRun> check_at_once(const storage::History& history,
                                    const v1::CheckRequest& message) {
  if (message.explain() || contracts::operation_kind(message.request().tool()) ||
      ledger::is_fold_request(message.request().tool()))
    return std::nullopt;
  Result<std::optional<DryRun>> run = storage::guarded([&]() -> Result<std::optional<DryRun>> {
    ARBITER_ASSIGN(const ledger::Request request, from_message(message.request()));
    ARBITER_TRY(check_for_dry_run(request));
    return dry_run_in_memory(history, request, host::wall_time_ms());
  });
  return run ? *std::move(run) : std::nullopt;
}

void check(const Call<v1::CheckRequest>& call, Reply<v1::CheckReply> reply) {
  if (std::optional<DryRun> run = check_at_once(call.backend.history, call.message))
    return reply(as_message<v1::CheckReply, DryRun>(*std::move(run)));
  const auto make = [&call] { return from_message(call.message.request()); };
  const bool may_run_code = contracts::operation_kind(call.message.request().tool()).has_value();
  auto work = dry_run_of(call.backend.history, make, call.message.explain());
  may_run_code ? call.backend.try_contract(std::move(work), call.deadline_ms(), std::move(reply))
               : call.backend.read<v1::CheckReply>(std::move(work), std::move(reply));
}

/// The value comes from the proof itself, so a proof that would not verify is never served.
Result<v1::QueryReply> proved_reply(const ledger::Genesis& genesis,
                                    const Result<ledger::StateProof>& proof) {
  if (!proof) return proof.error();
  const ledger::Header& header = proof->round.header;
  auto result = ledger::evaluate_proved(*proof, genesis);
  if (!result)
    return error(ErrorCode::kCorrupt, "the state is damaged: {}", result.error().message);
  v1::QueryReply message;
  to_message(QueryAnswer{*std::move(result), header.round_id}, message);
  to_message(*proof, message);
  return message;
}

void answer_call(const Call<v1::QueryRequest>& call, Reply<v1::QueryReply> reply) {
  const storage::History& history = call.backend.history;
  if (!call.message.prove()) {
    const auto work = [&] {
      return as_message<v1::QueryReply>(
          run_query(history, call.message.expression(), host::wall_time_ms()));
    };
    return call.backend.read<v1::QueryReply>(work, std::move(reply));
  }
  call.backend.ask_replica<ledger::StateProof>(
      [&call, deadline_ms = call.deadline_ms()](Replica& replica, Now now,
                                                Reply<ledger::StateProof> done) {
        replica.prove(call.message.expression(), now, deadline_ms, std::move(done));
      },
      [&history, reply = std::move(reply)](const Result<ledger::StateProof>& proof) {
        reply(proved_reply(history.network().genesis, proof));
      });
}

void query(const Call<v1::QueryRequest>& call, Reply<v1::QueryReply> reply) {
  if (!ledger::is_question(call.message.expression())) return answer_call(call, std::move(reply));
  using Denial = std::optional<QueryAnswer>;
  const auto judge = [&call] {
    return denial_of_question(call.backend.history, call.message.caller(),
                              call.message.expression(), host::wall_time_ms());
  };
  call.backend.read<Denial>(judge, [&call, reply = std::move(reply)](const Result<Denial>& denial) {
    if (!denial) return reply(denial.error());
    if (*denial) return reply(as_message<v1::QueryReply, QueryAnswer>(**denial));
    answer_call(call, reply);
  });
}

Result<uint64_t> index_asked_for(const storage::History& history,
                                 const v1::GetReceiptRequest& message) {
  if (message.id().empty()) {
    if (!message.caller().empty()) return invalid("a caller needs an id");
    return message.index();
  }
  ARBITER_ASSIGN(const ledger::Request named,
                 ledger::parse_request({.caller = message.caller(), .id = message.id()}));
  const auto key = crypto::PublicKey::from_hex(named.caller);
  const std::string caller = key ? history.network().genesis.caller_of(*key) : named.caller;
  const storage::History::Reading reading = history.read();
  const ledger::Header& head = reading.head->header();
  if (const auto index = ledger::RequestIds::find(reading.state, caller, named.id, head.time_ms))
    return *index;
  return error(ErrorCode::kNotFound,
               "up to round {}, {} has no request with the id {}, or it has expired", head.round_id,
               diagnostics::quote(caller), diagnostics::quote(named.id));
}

void get_receipt(const Call<v1::GetReceiptRequest>& call, Reply<v1::Decision> reply) {
  struct Found {
    uint64_t index = 0;
    storage::RoundPtr round;
    consensus::Finality level = consensus::Finality::kQuorum;
  };
  const auto find = [&call]() -> Result<Found> {
    Found found;
    ARBITER_ASSIGN(found.level, from_message(call.message.finality()));
    ARBITER_ASSIGN(found.index, index_asked_for(call.backend.history, call.message));
    ARBITER_ASSIGN(found.round, call.backend.history.round_holding(found.index));
    return found;
  };
  call.backend.read<Found>(find, [&call, reply = std::move(reply)](const Result<Found>& found) {
    if (!found) return reply(found.error());
    call.backend.ask_replica<Answer>(
        [entry = *found, deadline_ms = call.deadline_ms()](Replica& replica, Now,
                                                           Reply<Answer> done) {
          replica.follow_entry(
              entry.round, entry.index,
              {.finality = entry.level,
               .deadline_ms = deadline_ms,
               .reply = [done = std::move(done)](std::vector<AnswerOrFailure> results) {
                 AnswerOrFailure& result = results.front();
                 result ? done(*std::move(result)) : done(result.error());
               }});
        },
        [reply](Result<Answer> answer) { reply(as_message<v1::Decision>(std::move(answer))); });
  });
}

}  // namespace

void decide(Backend& backend, grpc::ServerContext& context, std::string_view client,
            const google::protobuf::MessageLite& message, Result<Order> order,
            Reply<v1::Decision> reply) {
  const auto refuse = [&context](const RequestFailure& failure, const Reply<v1::Decision>& to) {
    if (failure.is_unrecorded) context.AddTrailingMetadata(host::kNotRecordedKey, "true");
    to(failure);
  };
  if (!order) return refuse(RequestFailure::unrecorded(order.error()), reply);
  // The call keeps its message while it waits, and that may be padded.
  if (size_t& counted = order->demands.front().size_bytes; backend.meter.fairness.is_on())
    counted = std::max(counted, message.ByteSizeLong());
  order->submission.reply = [&events = backend.events, refuse,
                             reply](std::vector<AnswerOrFailure> results) mutable {
    AnswerOrFailure& result = results.front();
    if (!result)
      return events.post(
          [refuse, failure = result.error(), reply = std::move(reply)] { refuse(failure, reply); });
    // On the round thread, which has the answer in its cache.
    events.post([decision = as_message<v1::Decision, Answer>(*std::move(result)),
                 reply = std::move(reply)]() mutable { reply(std::move(decision)); });
  };
  if (const Status taken = backend.meter.check_and_submit(client, *order); !taken)
    refuse(RequestFailure::unrecorded(taken.error()), reply);
}

std::function<Result<v1::CheckReply>()> dry_run_of(const storage::History& history,
                                                   std::function<Result<ledger::Request>()> make,
                                                   bool explain) {
  return [&history, make = std::move(make), explain]() -> Result<v1::CheckReply> {
    ARBITER_ASSIGN(const ledger::Request request, make());
    ARBITER_TRY(check_for_dry_run(request));
    v1::CheckReply checked;
    to_message(dry_run(history, request, host::wall_time_ms(), explain), checked);
    return checked;
  };
}

const CallHandler<v1::CheckRequest, v1::CheckReply> kCheckCall = check;
const CallHandler<v1::QueryRequest, v1::QueryReply> kQueryCall = query;
const CallHandler<v1::GetReceiptRequest, v1::Decision> kGetReceiptCall = get_receipt;

void serve_decision_calls(Backend& backend) {
  for (int i = 0; i < kWaitingCalls; ++i) {
    serve(backend, &Service::RequestAdmit, admit);
    serve(backend, &Service::RequestCheck, check);
  }
  serve(backend, &Service::RequestSubmitProof, submit_proof);
  serve(backend, &Service::RequestQuery, query);
  serve(backend, &Service::RequestGetReceipt, get_receipt);
}

}  // namespace arbiter::daemon
