#include "bench/workloads/payments.h"

#include "bench/workloads/arbiter_api.h"
#include "engine/kotodama/compiler.h"

namespace arbiter::bench {
namespace {

constexpr int64_t kOpeningBalance = 10'000'000;
constexpr uint64_t kMaxPayment = 4000;
constexpr size_t kBalanceSampleInterval = 97;
constexpr int kFundedPerMessage = 250;
static_assert(kAgentCount % kFundedPerMessage == 0);

constexpr std::string_view kPaymentsSource = R"(
seiyaku Payments {
  hajimari() { register_asset(asset_definition!("coin#bank")); }

  kotoage fn fund(to: AccountId, amount: Amount) {
    mint_asset(to, asset_definition!("coin#bank"), amount);
  }

  kotoage fn pay(to: AccountId, amount: Amount) {
    transfer_asset(authority(), to, asset_definition!("coin#bank"), amount);
  }
}
)";

void fill_call(v1::Request& request, const std::string& caller, std::string_view entrypoint,
               size_t payee, int64_t amount) {
  request.set_caller(caller);
  request.set_tool("contract.call");
  request.set_event_json(
      fmt::format(R"({{"contract":"payments","entrypoint":"{}","args":["{}",{}]}})", entrypoint,
                  agent_name(payee), amount));
}

Status check_success(const v1::Decision& decision) {
  const v1::Outcome& outcome = decision.outcome();
  if (outcome.has_report() && outcome.report().error().empty()) return {};
  return invalid("entry {} failed: {}", decision.index(), outcome.ShortDebugString());
}

}  // namespace

std::string Payments::rules() {
  return R"(
rule Pay {
  guard: tool == "contract.call" and event.contract == "payments" and event.entrypoint == "pay"
  effects: admit
}

rule Bank { guard: tool like "contract.*" and caller == "bank" effects: admit }
)";
}

Status Payments::open(const Server& arbiterd) {
  const kotodama::Compilation compiled = kotodama::compile(kPaymentsSource);
  if (!compiled.artifact)
    return invalid("{}", render(compiled.diagnostics, "payments.ko", kPaymentsSource));
  v1::DeployContractRequest deploy;
  deploy.set_contract("payments");
  deploy.set_code(compiled.artifact->bytes);
  deploy.mutable_run()->set_caller("bank");
  ARBITER_ASSIGN(const auto deployed, call<v1::Decision>(arbiterd, "DeployContract", deploy));
  ARBITER_TRY(check_success(deployed));

  const auto fund = [this](v1::Request& request) {
    fill_call(request, "bank", "fund", balances_.size(), kOpeningBalance);
    balances_.push_back(kOpeningBalance);
  };
  ARBITER_TRY(arbiterd.connection.drive_stream(admit_stream(kFundedPerMessage, fund, check_success),
                                               {.messages = kAgentCount / kFundedPerMessage}));
  return {};
}

Traffic Payments::stream(int requests_per_message) {
  const auto pay = [this](v1::Request& request) {
    const size_t payer = random_() % kAgentCount;
    const size_t payee = random_() % kAgentCount;
    const auto amount = static_cast<int64_t>(1 + random_() % kMaxPayment);
    fill_call(request, agent_name(payer), "pay", payee, amount);
    balances_[payer] -= amount;
    balances_[payee] += amount;
  };
  return admit_stream(requests_per_message, pay, [this](const v1::Decision& decision) -> Status {
    ARBITER_TRY(check_success(decision));
    return sample_receipt(decision, sampled_receipts_);
  });
}

Status Payments::audit(const Server& arbiterd) const {
  for (size_t agent = 0; agent < kAgentCount; agent += kBalanceSampleInterval) {
    v1::QueryRequest query;
    query.set_caller("bank");
    query.set_expression(fmt::format(R"({{"what":"balance","account":"{}","asset":"coin#bank"}})",
                                     agent_name(agent)));
    ARBITER_ASSIGN(const auto stored, call<v1::QueryReply>(arbiterd, "Query", query));
    if (stored.value_json() != fmt::format("\"{}\"", balances_[agent])) {
      return invalid("{} should have {}, but the state has '{}'", agent_name(agent),
                     balances_[agent], stored.value_json());
    }
  }
  return verify_receipts(arbiterd, sampled_receipts_);
}

}  // namespace arbiter::bench
