#include "cli/commands/script_host.h"

#include <chrono>
#include <thread>

#include "cli/input/json_requests.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "host/clock.h"

namespace arbiter::cli {

using Kind = echolua::HostCall::Kind;

Result<codec::Value> ScriptHost::answer(const echolua::HostCall& call) {
  if (call.kind == Kind::kNow) return codec::Value(host::wall_time_ms());
  // What was printed must show before a wait, and before a line on the other stream.
  ARBITER_TRY(flush_output());
  if (call.kind == Kind::kWait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(*call.argument.integer()));
    return codec::Value();
  }
  if (call.kind == Kind::kLog) {
    print_trace(*call.argument.text());
    return codec::Value();
  }
  if (!client_) {
    ARBITER_ASSIGN(client_, Client::connect(options_));
  }
  if (call.kind != Kind::kQuery) return decide(call.argument, call.kind == Kind::kAdmit);
  ARBITER_ASSIGN(const QueryAnswer query, client_->query(*call.argument.text(), false));
  if (!query.reason.empty()) return invalid("{}: {}", query.reason, query.detail);
  return query.value;
}

Result<codec::Value> ScriptHost::decide(const codec::Value& fields, bool records) {
  codec::Map object = *fields.map();
  ARBITER_ASSIGN(const input::LocatedRequest located, input::request_from(object));
  if (located.time_ms) return invalid("only the arbiters say what time it is; remove time_ms");
  ARBITER_TRY(ledger::check_limits(located.request));
  if (records && signing_ && !settings_.signer) {
    ARBITER_ASSIGN(const NetworkId network_id, network_id_to_sign(signing_->genesis, *client_));
    settings_.signer = Signer{signing_->key, network_id, signing_->lifetime_ms};
  }
  ARBITER_ASSIGN(const Decision decision, records ? client_->admit(located.request, settings_)
                                                  : client_->check(located.request, false));
  return codec::Value(json_line(decision));
}

}  // namespace arbiter::cli
