#pragma once

#include "daemon/rpc/backend.h"

/// The work of Admit and of Check, for the calls that make a request of their own.
namespace arbiter::daemon {

void decide(Backend& backend, grpc::ServerContext& context, std::string_view client,
            const google::protobuf::MessageLite& message, Result<Order> order,
            Reply<v1::Decision> reply);

/// For a reader's thread, on which `make` runs too.
std::function<Result<v1::CheckReply>()> dry_run_of(const storage::History& history,
                                                   std::function<Result<ledger::Request>()> make,
                                                   bool explain);

}  // namespace arbiter::daemon
