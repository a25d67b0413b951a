#include "cli/client/wire.h"
#include "cli/output/fold_report.h"
#include "cli/output/json_lines.h"
#include "daemon/gateway/endpoint.h"
#include "daemon/gateway/parameters.h"
#include "daemon/rpc/local_call.h"

namespace arbiter::daemon {
namespace {

/// Replies with what `read` makes of the call's response, as `arbiter --json` would print it.
template <typename Request, typename Response, typename Read>
Status relay(Backend& backend, const std::string& client, CallHandler<Request, Response> handle,
             Request message, QueryReader& query, const HttpReply& reply, Read read) {
  const int64_t timeout_ms = query.timeout_ms();
  ARBITER_TRY(query.finish());
  call_locally(
      backend, client, handle, std::move(message), timeout_ms,
      [reply, read](const Result<Response>& response) {
        if (!response) return reply(refusal_response(response.error()));
        const auto found = read(*response);
        reply(found ? json_response(cli::json_line(*found)) : refusal_response(found.error()));
      });
  return {};
}

/// `{name: [...]}`.
template <typename Messages, typename Read>
Result<cli::Record> listing_of(std::string name, const Messages& messages, Read read) {
  codec::List lines;
  for (const auto& message : messages) {
    ARBITER_ASSIGN(const auto one, read(message));
    lines.emplace_back(cli::json_line(one));
  }
  return cli::Record{{std::move(name), std::move(lines)}};
}

Status show_status(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  return relay(
      backend, request.client, kGetStatusCall, {}, query, reply,
      [](const v1::Status& status) { return Result<cli::Record>(cli::read_status(status)); });
}

Status show_round(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  ARBITER_ASSIGN(const uint64_t round_id, whole_number_from(request.rest));
  v1::GetRoundRequest message;
  message.set_round_id(round_id);
  return relay(backend, request.client, kGetRoundCall, std::move(message), query, reply,
               [](const v1::Round& round) { return Result<cli::Record>(cli::read_round(round)); });
}

Status show_receipt(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  v1::GetReceiptRequest message;
  if (request.rest.empty()) {
    message.set_caller(query.text("caller"));
    message.set_id(query.text("id"));
    if (message.id().empty())
      return invalid("ask for /v1/receipts/INDEX, or for /v1/receipts?caller=CALLER&id=ID");
  } else {
    ARBITER_ASSIGN(const uint64_t index, whole_number_from(request.rest));
    message.set_index(index);
  }
  message.set_finality(static_cast<v1::Finality>(query.finality()));
  return relay(backend, request.client, kGetReceiptCall, std::move(message), query, reply,
               cli::read_decision);
}

Status show_value(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  const std::string expression = query.text("expression");
  if (expression.empty()) return invalid("ask for /v1/query?expression=EXPRESSION");
  v1::QueryRequest message;
  message.set_expression(expression);
  message.set_prove(query.flag("prove"));
  message.set_caller(query.text("caller"));
  return relay(
      backend, request.client, kQueryCall, std::move(message), query, reply,
      [expression](const v1::QueryReply& answer) { return cli::read_query(answer, expression); });
}

Status show_folds(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  return relay(backend, request.client, kListFoldsCall, {}, query, reply,
               [](const v1::ListFoldsReply& listed) {
                 return listing_of("folds", listed.folds(), cli::read_fold);
               });
}

Status show_fold_state(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  v1::GetFoldStateRequest message;
  message.set_name(request.rest);
  if (const auto end = query.number("to")) message.set_ledger_end(*end);
  const int64_t timeout_ms = query.timeout_ms();
  ARBITER_TRY(query.finish());
  // The state goes out as it is, since these bytes are what its root is the hash of.
  call_locally(backend, request.client, kGetFoldStateCall, std::move(message), timeout_ms,
               [reply](const Result<v1::FoldState>& state) {
                 if (!state) return reply(refusal_response(state.error()));
                 reply({.body = state->state_json(),
                        .headers = {{"X-Arbiter-Ledger-End", std::to_string(state->ledger_end())},
                                    {"X-Arbiter-State-Root", state->state_root()}}});
               });
  return {};
}

Status show_proof(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  ARBITER_ASSIGN(const uint64_t proof_id, whole_number_from(request.rest));
  v1::GetProofResultRequest message;
  message.set_proof_id(proof_id);
  return relay(backend, request.client, kGetProofResultCall, std::move(message), query, reply,
               cli::read_result);
}

Status show_proofs(Backend& backend, const HttpRequest& request, const HttpReply& reply) {
  QueryReader query(request);
  v1::ListProofResultsRequest message;
  message.set_name(query.text("name"));
  message.set_limit(static_cast<uint32_t>(query.number("limit", UINT32_MAX).value_or(0)));
  return relay(backend, request.client, kListProofResultsCall, std::move(message), query, reply,
               [](const v1::ProofResults& listed) {
                 return listing_of("results", listed.results(), cli::read_result);
               });
}

}  // namespace

std::vector<Endpoint> result_endpoints() {
  return {{.method = "GET", .path = "/v1/status", .handle = show_status, .may_wait = false},
          {"GET", "/v1/rounds/*", show_round},
          {"GET", "/v1/receipts", show_receipt},
          {"GET", "/v1/receipts/*", show_receipt},
          {"GET", "/v1/query", show_value},
          {"GET", "/v1/folds", show_folds},
          {"GET", "/v1/folds/*", show_fold_state},
          {"GET", "/v1/proofs", show_proofs},
          {"GET", "/v1/proofs/*", show_proof}};
}

}  // namespace arbiter::daemon
