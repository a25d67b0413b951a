#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/commands/command.h"
#include "cli/commands/signing.h"

/// Sending one request, for `admit` and for the commands that make their own.
namespace arbiter::cli {

inline constexpr std::string_view kHowToSign =
    "To sign, give --key FILE or set ARBITER_KEY. `arbiter init` leaves a key in caller.key, and "
    "`arbiter keygen` makes one.";

/// An error also says what to do next, and whether the request is safe to send again.
Result<Decision> admit_one(const Client& client, const ledger::Request& request,
                           const AdmitSettings& settings);

/// Who asks for an operation that κ admits, such as `fold.register`.
struct OperationOptions {
  std::optional<std::string> caller;
  std::optional<std::string> id;
  SigningOptions signing;
};

/// `own`, then those that fill `options`.
std::vector<Parameter> with_operation_parameters(std::vector<Parameter> own,
                                                 OperationOptions& options);
/// The same for what is judged but not recorded, and so needs no id or signature.
std::vector<Parameter> with_asker_parameters(std::vector<Parameter> own, OperationOptions& options);

/// If that is the reason for a denial, shows a rule that would match.
void note_missing_rule(std::string_view reason, std::string_view tool);

/// Sends it as that caller, with `note_missing_rule`.
Result<Decision> send_operation(const Client& client, ledger::Request request,
                                const OperationOptions& options, AdmitSettings settings = {});

}  // namespace arbiter::cli
