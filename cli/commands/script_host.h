#pragma once

#include <optional>

#include "cli/client/client.h"
#include "cli/commands/signing.h"
#include "engine/echolua/script.h"

namespace arbiter::cli {

/// Carries out a script's `sys` calls. It connects to the daemon when the first one needs it.
class ScriptHost {
 public:
  ScriptHost(ClientOptions options, std::optional<SigningPlan> signing)
      : options_(std::move(options)), signing_(std::move(signing)) {}

  Result<codec::Value> answer(const echolua::HostCall& call);

 private:
  Result<codec::Value> decide(const codec::Value& fields, bool records);

  const ClientOptions options_;
  const std::optional<SigningPlan> signing_;
  std::optional<Client> client_;
  AdmitSettings settings_;
};

}  // namespace arbiter::cli
