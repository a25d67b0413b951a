#include "daemon/rpc/decision_calls.h"
#include "daemon/rpc/messages.h"
#include "daemon/rpc/unary_call.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/contracts/catalog.h"
#include "engine/contracts/requests.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxListedContracts = 1000;

Status add_json_field(codec::Map& event, std::string_view name, const std::string& json) {
  if (json.empty()) return {};
  if (json.size() > ledger::kMaxRequestBytes)
    return invalid("{}_json: it has over {} bytes", name, ledger::kMaxRequestBytes);
  auto value = codec::parse_json(json, ledger::kMaxEventNesting - 1);
  if (!value) return value.error().located(json).at(fmt::format("{}_json", name));
  event.set(name, *std::move(value));
  return {};
}

Result<ledger::Request> run_request(std::string_view tool, codec::Map event,
                                    const v1::RunOptions& run) {
  ARBITER_TRY(add_json_field(event, "args", run.args_json()));
  ARBITER_TRY(add_json_field(event, "spend", run.spend_json()));
  if (run.gas() > contracts::kMaxGasLimit)
    return invalid("gas: it is at most {}", contracts::kMaxGasLimit);
  if (run.gas() > 0) event.set("gas", run.gas());
  // It is held to the limits of any request, that on its JSON included.
  return ledger::parse_request({run.caller(), tool, run.id(), codec::to_json(std::move(event))});
}

Result<ledger::Request> request_of(const v1::DeployContractRequest& message) {
  ARBITER_ASSIGN(codec::Map event,
                 contracts::code_event(codec::to_nfc(message.contract()), message.code()));
  return run_request(message.upgrade() ? contracts::kUpgradeTool : contracts::kDeployTool,
                     std::move(event), message.run());
}

Result<ledger::Request> request_of(const v1::CallContractRequest& message, bool read_only = false) {
  codec::Map event{{"contract", codec::to_nfc(message.contract())},
                   {"entrypoint", codec::to_nfc(message.entrypoint())}};
  if (!message.code_hash().empty()) event.set("code_hash", codec::to_hex(message.code_hash()));
  if (read_only) event.set("read_only", true);
  return run_request(contracts::kCallTool, std::move(event), message.run());
}

template <typename Message>
void run_contract(const Call<Message>& call, Reply<v1::Decision> reply) {
  const auto make = [&call]() -> Result<Order> {
    const v1::RunOptions& run = call.message.run();
    Order order{{.with_receipts = !run.omit_receipt(), .deadline_ms = call.deadline_ms()}};
    ARBITER_ASSIGN(order.submission.finality, from_message(run.finality()));
    ARBITER_ASSIGN(const ledger::Request request, request_of(call.message));
    ARBITER_ASSIGN(Asked asked, call.backend.intake.item_of(request));
    order.add(std::move(asked));
    return order;
  };
  decide(call.backend, call.context, call.client, call.message, make(), std::move(reply));
}

void view_contract(const Call<v1::CallContractRequest>& call, Reply<v1::CheckReply> reply) {
  const auto make = [&call] { return request_of(call.message, true); };
  call.backend.try_contract(dry_run_of(call.backend.history, make, false), call.deadline_ms(),
                            std::move(reply));
}

void add_contract(const std::string& name, const contracts::ContractRecord& record,
                  v1::Contract& message) {
  message.set_name(name);
  message.set_owner(record.owner.text());
  message.set_account(contracts::account_of_contract(name).text());
  message.set_code_hash(raw(record.code_hash));
  message.set_code_bytes(record.code_bytes);
  message.set_version(record.version);
  message.set_active(record.active);
}

void list_contracts(const Call<v1::ListContractsRequest>& call,
                    Reply<v1::ListContractsReply> reply) {
  const auto work = [&call]() -> Result<v1::ListContractsReply> {
    const storage::History::Pinned state(call.backend.history);
    const contracts::Catalog listed =
        contracts::list_contracts(state, call.message.after(), kMaxListedContracts);
    v1::ListContractsReply message;
    message.set_has_more(listed.has_more);
    for (const auto& [name, record] : listed.contracts)
      add_contract(name, record, *message.add_contracts());
    return message;
  };
  call.backend.read<v1::ListContractsReply>(work, std::move(reply));
}

}  // namespace

void serve_contract_calls(Backend& backend) {
  using Calls = v1::Arbiter::AsyncService;
  serve(backend, &Calls::RequestDeployContract, run_contract<v1::DeployContractRequest>);
  serve(backend, &Calls::RequestCallContract, run_contract<v1::CallContractRequest>);
  serve(backend, &Calls::RequestViewContract, view_contract);
  serve(backend, &Calls::RequestListContracts, list_contracts);
}

}  // namespace arbiter::daemon
