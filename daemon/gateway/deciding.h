#pragma once

#include "daemon/gateway/endpoint.h"

/// Admitting and checking, for every endpoint. All of it runs on the event loop.
namespace arbiter::daemon {

using Ruling = Result<cli::Decision, RequestFailure>;

enum class Effect : uint8_t { kAdmit, kCheck };

/// Holds a request, whose text is NFC, to the limits.
Result<v1::Request> message_of(const ledger::Request& request);

/// Fails for a tool to which the ledger gives a meaning, such as `network.exit`, which is always
/// admitted. An endpoint that only asks "may this be done?" must not reach those.
Status check_is_plain_tool(std::string_view tool);

/// Queues the items that are sound and within their callers' limits, on the terms of
/// `submission`. Unless that fails, `done` gets a ruling for each request, in order.
Status admit_items(Backend& backend, std::string_view client, std::vector<Result<Asked>> items,
                   Submission submission, std::function<void(std::vector<Ruling>)> done);

/// With no receipt. `done` may run before this returns.
void rule_on(Backend& backend, const std::string& client, Effect effect, const v1::Request& request,
             int64_t deadline_ms, const std::function<void(Ruling)>& done);

}  // namespace arbiter::daemon
