#include "daemon/folds/fold_reads.h"
#include "daemon/rpc/local_call.h"
#include "daemon/rpc/messages.h"
#include "daemon/rpc/unary_call.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/folds/proving.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

constexpr uint32_t kDefaultListedResults = 100;
constexpr uint32_t kMaxListedResults = 1024;

template <typename Request>
std::optional<uint64_t> end_of(const Request& message) {
  return message.has_ledger_end() ? std::optional(message.ledger_end()) : std::nullopt;
}

void add_fold(const FoldStatus& status, v1::Fold& message) {
  const ledger::FoldRecord& fold = status.fold;
  message.set_name(fold.name);
  message.set_owner(fold.owner);
  message.set_index(fold.index);
  message.set_fold_root(raw(fold.fold_root));
  message.set_fuel_per_entry(fold.fuel_per_entry);
  message.set_max_state_bytes(fold.max_state_bytes);
  message.set_settled_entries(fold.settled_entries);
  const folds::Tally& tally = status.progress.tally;
  message.set_folded_entries(tally.entries);
  message.set_skipped(tally.skipped);
  message.set_halted(status.progress.halted);
  if (!tally.last_skip) return;
  message.mutable_last_skip()->set_index(tally.last_skip->index);
  message.mutable_last_skip()->set_message(tally.last_skip->message);
  message.mutable_last_skip()->set_traceback(tally.last_skip->traceback);
}

void get_folds(const Call<v1::ListFoldsRequest>& call, Reply<v1::ListFoldsReply> reply) {
  const auto work = [&call]() -> Result<v1::ListFoldsReply> {
    ARBITER_ASSIGN(const std::vector<FoldStatus> folds, call.backend.folds.list());
    v1::ListFoldsReply message;
    for (const FoldStatus& status : folds) add_fold(status, *message.add_folds());
    return message;
  };
  call.backend.read<v1::ListFoldsReply>(work, std::move(reply));
}

void prove_fold(const Call<v1::ProveFoldRequest>& call, Reply<v1::FoldProof> reply) {
  const auto ask = [&call, deadline_ms = call.deadline_ms()](const Reply<v1::FoldProof>& done) {
    const v1::ProveFoldRequest& asked = call.message;
    call.backend.folds.prove(codec::to_nfc(asked.name()), asked.ledger_start(), end_of(asked),
                             deadline_ms, [done](const Result<ledger::FoldProof>& proof) {
                               if (!proof) return done(proof.error());
                               v1::FoldProof message;
                               message.set_proof_json(codec::to_json(proof->to_value()));
                               done(std::move(message));
                             });
  };
  call.backend.ask_reader<v1::FoldProof>(ask, std::move(reply));
}

void get_fold_state(const Call<v1::GetFoldStateRequest>& call, Reply<v1::FoldState> reply) {
  const auto ask = [&call, deadline_ms = call.deadline_ms()](const Reply<v1::FoldState>& done) {
    call.backend.folds.state(codec::to_nfc(call.message.name()), end_of(call.message), deadline_ms,
                             [done](Result<FoldState> state) {
                               if (!state) return done(state.error());
                               v1::FoldState message;
                               message.set_ledger_end(state->ledger_end);
                               message.set_state_root(folds::state_root_of(state->json));
                               message.set_state_json(std::move(state->json));
                               done(std::move(message));
                             });
  };
  call.backend.ask_reader<v1::FoldState>(ask, std::move(reply));
}

void get_result(const Call<v1::GetProofResultRequest>& call, Reply<v1::ProofResult> reply) {
  const auto work = [&call]() -> Result<v1::ProofResult> {
    ARBITER_ASSIGN(const auto proof, find_proof(call.backend.history, call.message.proof_id()));
    v1::ProofResult message;
    to_message(proof, message);
    return message;
  };
  call.backend.read<v1::ProofResult>(work, std::move(reply));
}

void list_results(const Call<v1::ListProofResultsRequest>& call, Reply<v1::ProofResults> reply) {
  const auto work = [&call]() -> Result<v1::ProofResults> {
    const uint32_t limit = call.message.limit();
    if (limit > kMaxListedResults) return invalid("limit: it is at most {}", kMaxListedResults);
    v1::ProofResults message;
    for (const ledger::ProofRecord& proof :
         list_proofs(call.backend.history, codec::to_nfc(call.message.name()),
                     limit > 0 ? limit : kDefaultListedResults)) {
      to_message(proof, *message.add_results());
    }
    return message;
  };
  call.backend.read<v1::ProofResults>(work, std::move(reply));
}

}  // namespace

const CallHandler<v1::ListFoldsRequest, v1::ListFoldsReply> kListFoldsCall = get_folds;
const CallHandler<v1::GetFoldStateRequest, v1::FoldState> kGetFoldStateCall = get_fold_state;
const CallHandler<v1::GetProofResultRequest, v1::ProofResult> kGetProofResultCall = get_result;
const CallHandler<v1::ListProofResultsRequest, v1::ProofResults> kListProofResultsCall =
    list_results;

void serve_fold_calls(Backend& backend) {
  serve(backend, &Service::RequestListFolds, get_folds);
  serve(backend, &Service::RequestProveFold, prove_fold);
  serve(backend, &Service::RequestGetFoldState, get_fold_state);
  serve(backend, &Service::RequestGetProofResult, get_result);
  serve(backend, &Service::RequestListProofResults, list_results);
}

}  // namespace arbiter::daemon
