#include "cli/commands/contract_access.h"

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/container.h"

namespace arbiter::cli {

Result<std::string> text_argument(std::string_view name, std::string_view argument) {
  if (codec::find_invalid_utf8(argument)) return invalid("{} is not UTF-8", name);
  return codec::to_nfc(argument);
}

Result<std::optional<DeployedCode>> fetch_code(const Client& client, const std::string& contract) {
  const codec::Map question{{"what", "code"}, {"contract", contract}};
  ARBITER_ASSIGN(const QueryAnswer answer, client.query(codec::to_json(question), false));
  if (answer.value.text() == nullptr) return std::optional<DeployedCode>();
  std::string file = codec::from_base64(*answer.value.text()).value_or("");
  Result<ivm::Container> container = ivm::load_container(file);
  if (!container) return container.error().at("the code of " + diagnostics::quote(contract));
  return std::optional(
      DeployedCode{std::move(file), std::move(container->interface).value_or(ivm::Interface())});
}

Result<std::string> caller_of_dry_run(const Client& client, const OperationOptions& options) {
  ARBITER_ASSIGN(std::optional<SigningPlan> plan, plan_signing(options.signing));
  if (options.caller || !plan) return text_argument("--caller", options.caller.value_or(""));
  if (!plan->genesis) {
    ARBITER_ASSIGN(plan->genesis, client.genesis());
  }
  return plan->genesis->caller_of(plan->key.public_key());
}

}  // namespace arbiter::cli
