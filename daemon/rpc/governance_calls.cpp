#include "daemon/rpc/governance_reads.h"
#include "daemon/rpc/messages.h"
#include "daemon/rpc/unary_call.h"
#include "engine/codec/text.h"
#include "engine/ledger/proposal_acts.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

/// An act that a call has spelled out.
struct PreparedAct {
  std::string to_sign;
  crypto::Hash digest;       ///< Of its proposal.
  std::vector<Asked> items;  ///< The act and its texts; none without a signature.
};

/// Puts the call's signature on an act, and leaves in `prepared` what it should be over.
template <typename Message>
Result<ledger::ActSigner> signer_of(const Message& message, PreparedAct& prepared) {
  const auto key = crypto::PublicKey::from_bytes(message.public_key());
  if (!key) return invalid("public_key: expected 32 bytes");
  const auto signature = crypto::Signature::from_bytes(message.signature());
  if (!signature && !message.signature().empty()) return invalid("signature: expected 64 bytes");
  return ledger::ActSigner{*key, [&prepared, signature](std::string_view bytes) {
                             prepared.to_sign = bytes;
                             return signature.value_or(crypto::Signature());
                           }};
}

Result<ledger::TextId> text_id_of(const v1::TextId& message) {
  const auto root = crypto::Hash::from_bytes(message.root());
  if (!root) return invalid("terms: a root has 32 bytes");
  return ledger::TextId{*root, message.size_bytes()};
}

Result<ledger::Terms> terms_of(const v1::Terms& message, ledger::Terms terms) {
  if (message.has_rules()) {
    ARBITER_ASSIGN(terms.rules, text_id_of(message.rules()));
  }
  if (message.has_corpus()) {
    ARBITER_ASSIGN(terms.corpus, text_id_of(message.corpus()));
  }
  if (!message.mode().empty()) terms.mode = message.mode();
  if (message.engine_version() > INT32_MAX) return invalid("terms: engine_version is too large");
  if (message.engine_version() > 0)
    terms.engine_version = static_cast<int>(message.engine_version());
  return terms;
}

Result<PreparedAct> prepare_proposal(const Backend& backend, const v1::ProposeRequest& message) {
  using Kind = ledger::Activation::Kind;
  PreparedAct prepared;
  ARBITER_ASSIGN(const ledger::ActSigner signer, signer_of(message, prepared));
  const auto base = ledger::read_version(backend.history.read().state, message.base());
  if (!base) return invalid("base: there is no version {}", message.base());
  ledger::Proposal proposal{.proposer = signer.key,
                            .time_ms = message.time_ms(),
                            .base = message.base(),
                            .scope = codec::to_nfc(message.scope()),
                            .note = codec::to_nfc(message.note())};
  ARBITER_ASSIGN(proposal.terms, terms_of(message.terms(), base->terms));
  const v1::Activation& when = message.activation();
  if (when.has_round_id()) proposal.activation = {Kind::kRound, when.round_id()};
  if (when.has_epoch()) proposal.activation = {Kind::kEpoch, when.epoch()};
  std::vector<std::string> texts;
  if (message.has_rules())
    proposal.terms.rules = ledger::TextId::of(texts.emplace_back(codec::to_nfc(message.rules())));
  if (message.has_corpus())
    proposal.terms.corpus = ledger::TextId::of(texts.emplace_back(codec::to_nfc(message.corpus())));

  const ledger::Request act =
      proposal_request(signer, backend.history.network().network_id, proposal);
  ARBITER_TRY(check_limits(act));
  prepared.digest = proposal.digest();
  if (message.signature().empty()) return prepared;
  ARBITER_ASSIGN(prepared.items.emplace_back(), backend.intake.item_of(act));
  for (const std::string& text : texts) {
    for (const ledger::Request& part : ledger::text_part_requests(text))
      prepared.items.push_back(asked_for(part));
  }
  return prepared;
}

template <ledger::Motion Motion>
Result<PreparedAct> prepare_motion(const Backend& backend, const v1::MotionRequest& message) {
  PreparedAct prepared;
  ARBITER_ASSIGN(const ledger::ActSigner signer, signer_of(message, prepared));
  ARBITER_ASSIGN(const v1::Proposal proposal,
                 describe_proposal(backend.history.read().state, message.proposal_id()));
  prepared.digest = *crypto::Hash::from_bytes(proposal.digest());
  const ledger::Request act =
      motion_request(signer, backend.history.network().network_id, prepared.digest, Motion,
                     codec::to_nfc(message.reason()));
  ARBITER_TRY(check_limits(act));
  if (message.signature().empty()) return prepared;
  ARBITER_ASSIGN(prepared.items.emplace_back(), backend.intake.item_of(act));
  return prepared;
}

void record_act(Backend& backend, std::string_view client, PreparedAct act, int64_t deadline_ms,
                const Reply<v1::ActReply>& reply) {
  const auto describe = [&history = backend.history,
                         digest = act.digest]() -> Result<v1::ActReply> {
    const storage::History::Reading reading = history.read();
    v1::ActReply message;
    ARBITER_ASSIGN(
        *message.mutable_proposal(),
        describe_proposal(reading.state, ledger::find_proposal(reading.state, digest)->id));
    return message;
  };
  Order order{{.with_receipts = false, .deadline_ms = deadline_ms}};
  for (Asked& asked : act.items) order.add(std::move(asked));
  // Only the act's own result counts: a part is refused when the state holds it already.
  order.submission.reply = [&backend, describe, reply](std::vector<AnswerOrFailure> results) {
    backend.events.post([&backend, describe, reply, result = std::move(results.front())] {
      result ? backend.read<v1::ActReply>(describe, reply) : reply(result.error());
    });
  };
  if (const Status taken = backend.meter.check_and_submit(client, order); !taken)
    reply(taken.error());
}

template <typename Message, Result<PreparedAct> (*Prepare)(const Backend&, const Message&)>
void take_act(const Call<Message>& call, Reply<v1::ActReply> reply) {
  call.backend.template read<PreparedAct>(
      [&call] { return Prepare(call.backend, call.message); },
      [&call, reply = std::move(reply)](Result<PreparedAct> act) {
        if (!act) return reply(act.error());
        if (!act->items.empty())
          return record_act(call.backend, call.client, *std::move(act), call.deadline_ms(), reply);
        v1::ActReply message;
        message.set_to_sign(act->to_sign);
        reply(std::move(message));
      });
}

void get_proposal(const Call<v1::GetProposalRequest>& call, Reply<v1::Proposal> reply) {
  const auto work = [&call] {
    return describe_proposal(call.backend.history.read().state, call.message.proposal_id());
  };
  call.backend.read<v1::Proposal>(work, std::move(reply));
}

void get_proposals(const Call<v1::ListProposalsRequest>& call,
                   Reply<v1::ListProposalsReply> reply) {
  const auto work = [&call] { return list_proposals(call.backend.history, call.message); };
  call.backend.read<v1::ListProposalsReply>(work, std::move(reply));
}

void get_versions(const Call<v1::ListVersionsRequest>& call, Reply<v1::ListVersionsReply> reply) {
  const auto work = [&call] { return list_versions(call.backend.history, call.message); };
  call.backend.read<v1::ListVersionsReply>(work, std::move(reply));
}

void get_text(const Call<v1::GetTextRequest>& call, Reply<v1::Text> reply) {
  const auto work = [&call] { return find_text(call.backend.history, call.message); };
  call.backend.read<v1::Text>(work, std::move(reply));
}

}  // namespace

void serve_governance_calls(Backend& backend) {
  using ledger::Motion;
  using v1::MotionRequest;
  serve(backend, &Service::RequestPropose, take_act<v1::ProposeRequest, prepare_proposal>);
  serve(backend, &Service::RequestApprove,
        take_act<MotionRequest, prepare_motion<Motion::kApprove>>);
  serve(backend, &Service::RequestReject, take_act<MotionRequest, prepare_motion<Motion::kReject>>);
  serve(backend, &Service::RequestWithdraw,
        take_act<MotionRequest, prepare_motion<Motion::kWithdraw>>);
  serve(backend, &Service::RequestGetProposal, get_proposal);
  serve(backend, &Service::RequestListProposals, get_proposals);
  serve(backend, &Service::RequestListVersions, get_versions);
  serve(backend, &Service::RequestGetText, get_text);
}

}  // namespace arbiter::daemon
