#pragma once

#include "daemon/rpc/unary_call.h"

/// The handlers of gRPC calls, for what arrives in another way.
namespace arbiter::daemon {

template <typename Request, typename Response>
using CallHandler = void (*)(const Call<Request>&, Reply<Response>);

extern const CallHandler<v1::CheckRequest, v1::CheckReply> kCheckCall;
extern const CallHandler<v1::QueryRequest, v1::QueryReply> kQueryCall;
extern const CallHandler<v1::GetReceiptRequest, v1::Decision> kGetReceiptCall;
extern const CallHandler<v1::GetStatusRequest, v1::Status> kGetStatusCall;
extern const CallHandler<v1::GetRoundRequest, v1::Round> kGetRoundCall;
extern const CallHandler<v1::ListFoldsRequest, v1::ListFoldsReply> kListFoldsCall;
extern const CallHandler<v1::GetFoldStateRequest, v1::FoldState> kGetFoldStateCall;
extern const CallHandler<v1::GetProofResultRequest, v1::ProofResult> kGetProofResultCall;
extern const CallHandler<v1::ListProofResultsRequest, v1::ProofResults> kListProofResultsCall;

/// On the event loop, where `reply` runs too. A `timeout_ms` of 0 is the default.
template <typename Request, typename Response, typename Done>
void call_locally(Backend& backend, const std::string& client,
                  CallHandler<Request, Response> handle, Request message, int64_t timeout_ms,
                  Done reply) {
  const std::shared_ptr<Call<Request>> call(new Call<Request>{.backend = backend,
                                                              .message = std::move(message),
                                                              .timeout_ms = timeout_ms,
                                                              .client = client});
  const Result<Fairness::Hold> place = place_for<Response>(*call);
  if (!place) return reply(Result<Response>(place.error()));
  handle(*call, [call, held = *place, reply = std::move(reply)](const Result<Response>& response) {
    call->backend.meter.fairness.release(held);
    reply(response);
  });
}

}  // namespace arbiter::daemon
