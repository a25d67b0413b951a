#include "bench/workloads/arbiter_api.h"

#include "engine/ledger/verifier.h"
#include "host/network_files.h"

namespace arbiter::bench {
namespace {

constexpr uint64_t kReceiptSampleInterval = 997;

}  // namespace

Traffic admit_stream(int requests_per_message, std::function<void(v1::Request&)> fill,
                     std::function<Status(const v1::Decision&)> check) {
  const auto next_message = [fill = std::move(fill), requests_per_message] {
    v1::AdmitStreamRequest message;
    while (message.requests_size() < requests_per_message) fill(*message.add_requests());
    return message.SerializeAsString();
  };
  const auto check_reply = [check = std::move(check),
                            requests_per_message](const std::string& bytes) -> Status {
    ARBITER_ASSIGN(const auto reply, parse<v1::AdmitStreamReply>(bytes));
    if (reply.results_size() != requests_per_message) {
      return invalid("{} requests got {} results", requests_per_message, reply.results_size());
    }
    for (const v1::AdmitResult& result : reply.results()) {
      if (result.has_refusal()) return invalid("refused: {}", result.refusal().message());
      ARBITER_TRY(check(result.decision()));
    }
    return {};
  };
  return {method("AdmitStream"), next_message, check_reply};
}

Status expect_entries(const Server& arbiterd, uint64_t sent) {
  ARBITER_ASSIGN(const auto status,
                 call<v1::Status>(arbiterd, "GetStatus", v1::GetStatusRequest()));
  if (status.entries() == sent) return {};
  return invalid("{} requests were sent, but the ledger has {}", sent, status.entries());
}

Status expect_stored(const Server& arbiterd, std::string_view name, std::string_view agent,
                     int64_t expected) {
  v1::QueryRequest query;
  query.set_expression(fmt::format(R"(state.get("{}", "{}"))", name, agent));
  ARBITER_ASSIGN(const auto stored, call<v1::QueryReply>(arbiterd, "Query", query));
  if (stored.value_json() == std::to_string(expected)) return {};
  return invalid("{} should be {}, but is '{}'", query.expression(), expected, stored.value_json());
}

Status sample_receipt(const v1::Decision& decision, std::vector<std::string>& sample) {
  if (decision.finality() < v1::FINALITY_QUORUM || decision.receipt().empty()) {
    return invalid("entry {} has no certified receipt", decision.index());
  }
  if (decision.index() % kReceiptSampleInterval == 0) sample.push_back(decision.receipt());
  return {};
}

Status verify_receipts(const Server& arbiterd, const std::vector<std::string>& receipts) {
  ARBITER_ASSIGN(ledger::Genesis genesis,
                 host::read_genesis_file(arbiterd.data() / "genesis.json"));
  ledger::Verifier verifier(std::move(genesis));
  for (const std::string& receipt : receipts) ARBITER_TRY(verifier.verify_receipt(receipt));
  return {};
}

}  // namespace arbiter::bench
