#include "cli/commands/single_request.h"

#include "cli/commands/parameters.h"
#include "cli/output/console.h"

namespace arbiter::cli {

Result<Decision> admit_one(const Client& client, const ledger::Request& request,
                           const AdmitSettings& settings) {
  Attempt attempt = client.attempt(request, settings);
  if (attempt.decision) return std::move(attempt.decision);
  Error failure = attempt.decision.error();
  if (failure.code == ErrorCode::kDenied && !settings.signer) {
    failure.message += fmt::format("\n{}", kHowToSign);
  }
  if (!attempt.is_unrecorded &&
      (failure.code == ErrorCode::kUnavailable || failure.code == ErrorCode::kTimedOut)) {
    failure.message +=
        request.id.empty()
            ? "\nThe request may be recorded, now or when there is a quorum, so sending it again "
              "may apply it twice. With --id, a request is safe to send again."
            : "\nThe request has an id, so it is safe to send again, and `arbiter receipt --caller "
              "CALLER --id ID` gives its outcome once there is one.";
  }
  return failure;
}

std::vector<Parameter> with_operation_parameters(std::vector<Parameter> own,
                                                 OperationOptions& options) {
  own.insert(own.end(),
             {{"--caller NAME", "Who asks, where callers are vouched for", &options.caller},
              {"--id ID", "The request's id, which makes it safe to send again", &options.id}});
  return with_signing_parameters(std::move(own), options.signing);
}

std::vector<Parameter> with_asker_parameters(std::vector<Parameter> own,
                                             OperationOptions& options) {
  own.insert(own.end(), {{"--caller NAME", "Whom the rules see", &options.caller},
                         {"--key FILE", "Or that key's caller (default: $ARBITER_KEY)",
                          &options.signing.key}});
  return own;
}

void note_missing_rule(std::string_view reason, std::string_view tool) {
  if (reason != name_of(kappa::Reason::kNoRuleMatched)) return;
  print_note(fmt::format(
      "a rule must admit {0} like any request, as this one would with --caller operator (or that "
      "caller's --key): rule Operator {{ guard: tool == \"{0}\" and caller == \"operator\" "
      "effects: admit }}",
      tool));
}

Result<Decision> send_operation(const Client& client, ledger::Request request,
                                const OperationOptions& options, AdmitSettings settings) {
  ARBITER_ASSIGN(const ledger::Request named,
                 ledger::parse_request({options.caller.value_or(""), "", options.id.value_or("")}));
  request.caller = named.caller;
  request.id = named.id;
  ARBITER_ASSIGN(const std::optional<SigningPlan> plan, plan_signing(options.signing));
  if (plan) {
    ARBITER_ASSIGN(const NetworkId network_id, network_id_to_sign(plan->genesis, client));
    settings.signer = Signer{plan->key, network_id, plan->lifetime_ms};
  }
  ARBITER_ASSIGN(Decision decision, admit_one(client, request, settings));
  note_missing_rule(decision.outcome.reason, request.tool);
  return decision;
}

}  // namespace arbiter::cli
