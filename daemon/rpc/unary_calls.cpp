#include "daemon/rpc/backend.h"
#include "daemon/rpc/messages.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

/// gRPC takes a slower path for a call that finds nobody waiting for it.
constexpr int kWaitingAdmits = 64;

template <typename Request, typename Response>
struct Call {
  grpc::ServerContext context;
  Request request;
  grpc::ServerAsyncResponseWriter<Response> writer{&context};
};

/// `handle` must call its reply once, on the event loop.
template <typename Request, typename Response, typename Listen>
void serve(Backend& backend, Listen listen, void (*handle)(Backend&, Request&, Reply<Response>)) {
  auto call = std::make_shared<Call<Request, Response>>();
  void* arrival = EventLoop::on([&backend, listen, handle, call](bool arrived) {
    if (!arrived) return;
    serve(backend, listen, handle);
    handle(backend, call->request, [call](Result<Response> response) {
      void* sent = EventLoop::on([call](bool) {});
      response ? call->writer.Finish(*response, grpc::Status::OK, sent)
               : call->writer.FinishWithError(to_grpc(response.error()), sent);
    });
  });
  grpc::ServerCompletionQueue* queue = backend.events.queue();
  (backend.service.*listen)(&call->context, &call->request, &call->writer, queue, queue, arrival);
}

template <typename Message, typename T>
Result<Message> as_message(Result<T> result) {
  if (!result) return result.error();
  Message message;
  to_message(*std::move(result), message);
  return message;
}

Result<Submission> submission_of(const v1::AdmitRequest& message) {
  Submission submission{.with_receipts = !message.omit_receipt()};
  ARBITER_ASSIGN(submission.finality, from_message(message.finality()));
  ARBITER_ASSIGN(submission.items.emplace_back(), from_message(message.request()));
  return submission;
}

void admit(Backend& backend, v1::AdmitRequest& message, Reply<v1::Decision> reply) {
  Result<Submission> submission = submission_of(message);
  if (!submission) return reply(submission.error());
  submission->reply = [&events = backend.events,
                       reply](std::vector<Result<Answer>> results) mutable {
    events.post([reply = std::move(reply), result = std::move(results.front())]() mutable {
      reply(as_message<v1::Decision>(std::move(result)));
    });
  };
  if (const Status taken = backend.rounds.submit(*submission); !taken) reply(taken.error());
}

void check(Backend& backend, v1::CheckRequest& message, Reply<v1::CheckReply> reply) {
  const auto work = [&chain = backend.chain, &message]() -> Result<v1::CheckReply> {
    ARBITER_ASSIGN(const Submission::Item item, from_message(message.request()));
    v1::CheckReply checked;
    to_message(dry_run(chain, item.request, host::wall_time_ms(), message.explain()), checked);
    return checked;
  };
  backend.read<v1::CheckReply>(work, std::move(reply));
}

/// The value comes from the proof itself, so a proof that would not verify is never served.
Result<v1::QueryReply> proved_reply(const ledger::Genesis& genesis,
                                    const Result<ledger::StateProof>& proof) {
  if (!proof) return proof.error();
  const ledger::Header& header = proof->round.header;
  auto result = ledger::evaluate_proved(*proof, genesis.context_at(header.time_ms));
  if (!result)
    return error(ErrorCode::kCorrupt, "the state is damaged: {}", result.error().message);
  v1::QueryReply message;
  to_message(QueryAnswer{*std::move(result), header.round_id}, message);
  to_message(*proof, message);
  return message;
}

void query(Backend& backend, v1::QueryRequest& message, Reply<v1::QueryReply> reply) {
  if (!message.prove()) {
    const auto work = [&chain = backend.chain, &message] {
      return as_message<v1::QueryReply>(
          run_query(chain, message.expression(), host::wall_time_ms()));
    };
    return backend.read<v1::QueryReply>(work, std::move(reply));
  }
  if (const Status room = backend.begin_read(); !room) return reply(room.error());
  const auto finish = [&genesis = backend.chain.network().genesis,
                       reply = std::move(reply)](const Result<ledger::StateProof>& proof) {
    reply(proved_reply(genesis, proof));
  };
  backend.rounds.prove(message.expression(), backend.end_read<ledger::StateProof>(finish));
}

void get_status(Backend& backend, v1::GetStatusRequest&, Reply<v1::Status> reply) {
  const storage::RoundPtr head = backend.chain.head();
  const ledger::Header& header = head->header();
  v1::Status status;
  status.set_round_id(header.round_id);
  status.set_certified_round_id(header.round_id);
  status.set_entries(header.ledger_size);
  status.set_merkle_root(std::string(header.merkle_root().view()));
  status.set_state_root(std::string(header.state_root.view()));
  status.set_rule_version_hash(std::string(header.rule_version.view()));
  status.set_fork_id(std::string(header.fork_id.view()));
  status.set_public_key(std::string(backend.public_key.view()));
  status.set_mode(backend.chain.network().genesis.mode);
  status.set_time_ms(header.time_ms);
  status.set_queued(backend.rounds.queue().size());
  status.set_queue_limit(backend.rounds.queue().limit());
  std::exchange(reply, nullptr)(std::move(status));
}

void get_round(Backend& backend, v1::GetRoundRequest& message, Reply<v1::Round> reply) {
  const auto work = [&chain = backend.chain, &message]() -> Result<v1::Round> {
    ARBITER_ASSIGN(const ledger::SignedHeader round, chain.signed_header(message.round_id()));
    v1::Round found;
    to_message(round,
               consensus::finality_of(round.header.stamp(), chain.head()->header().stamp(),
                                      chain.network().genesis.dispute_window_ms),
               found);
    return found;
  };
  backend.read<v1::Round>(work, std::move(reply));
}

void get_receipt(Backend& backend, v1::GetReceiptRequest& message, Reply<v1::Decision> reply) {
  using Wait = FinalityWaits::Wait;
  const auto find = [&chain = backend.chain, &message]() -> Result<Wait> {
    ARBITER_ASSIGN(const consensus::Finality asked, from_message(message.finality()));
    ARBITER_ASSIGN(storage::RoundPtr round, chain.round_holding(message.index()));
    return Wait{answer_of(entry_at(*round, message.index()), asked), std::move(round)};
  };
  const auto finish = [reply = std::move(reply)](Result<Answer> answer) {
    reply(as_message<v1::Decision>(std::move(answer)));
  };
  backend.read<Wait>(find, [&backend, finish](Result<Wait> found) {
    if (!found) return finish(found.error());
    if (found->answer.finality == consensus::Finality::kQuorum) {
      found->answer.receipt = ReceiptMaker().make(*found->round, nullptr, found->answer.index);
      return finish(std::move(found->answer));
    }
    if (const Status room = backend.begin_read(); !room) return finish(room.error());
    found->reply = backend.end_read<Answer>(finish);
    backend.rounds.await_finality(*std::move(found));
  });
}

}  // namespace

void serve_unary_calls(Backend& backend) {
  for (int i = 0; i < kWaitingAdmits; ++i) serve(backend, &Service::RequestAdmit, admit);
  serve(backend, &Service::RequestCheck, check);
  serve(backend, &Service::RequestQuery, query);
  serve(backend, &Service::RequestGetStatus, get_status);
  serve(backend, &Service::RequestGetRound, get_round);
  serve(backend, &Service::RequestGetReceipt, get_receipt);
}

}  // namespace arbiter::daemon
