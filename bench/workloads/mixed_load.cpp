#include "bench/workloads/mixed_load.h"

#include <fstream>

#include "bench/workloads/arbiter_api.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int kMixedPerMessage = 250;
constexpr Load kMixedStream{.messages = 8, .in_flight = 4};
constexpr Load kMixedCalls{.messages = 250, .in_flight = 32};
constexpr Load kMixedReads{.messages = 10, .in_flight = 2};
constexpr Load kOneMessage{.messages = 1};
constexpr uint64_t kListedEntries = 200;

constexpr std::string_view kTokensFold = R"(
return {
  init = function() return { tokens = {} } end,
  step = function(state, entry)
    if entry.admitted and entry.tool == "complete" then
      local team = string.sub(entry.caller, -2)
      state.tokens[team] = (state.tokens[team] or 0) + entry.event.tokens
    end
    return state
  end,
}
)";

Status expect_text(const Result<std::string>& output, std::string_view text) {
  if (!output) return output.error();
  if (output->find(text) != std::string::npos) return {};
  return invalid("'{}' is missing from: {}", text, *output);
}

}  // namespace

std::string MixedLoad::rules() {
  return TokenQuota::rules() + Payments::rules() +
         R"(rule Folds { guard: tool like "fold.*" effects: admit })";
}

Status MixedLoad::open() {
  ARBITER_TRY(payments_.open(arbiterd_));
  const std::filesystem::path source = arbiterd_.folder.path() / "tokens.lua";
  ARBITER_TRY(host::create_file(source, kTokensFold, host::Access::kShared));
  ARBITER_TRY(command({"fold", "register", "tokens", source, "--caller", "operator"}));
  return {};
}

Status MixedLoad::send_portion(int second) {
  // Clients come and go.
  const Connection connection(arbiterd_.address);
  ARBITER_TRY(decide(connection));
  ARBITER_TRY(read(connection));
  if (second % 5 == 0) ARBITER_TRY(use_http_and_the_ledger());
  if (second % 60 == 30) ARBITER_TRY(prove_and_change_rules(second));
  return {};
}

Status MixedLoad::decide(const Connection& connection) {
  const Traffic denials = admit_stream(
      kMixedPerMessage,
      [this](v1::Request& request) {
        request.set_caller(random_hex(random_, 16));
        request.set_tool("unheard-of");
      },
      [](const v1::Decision& decision) -> Status {
        if (decision.outcome().admitted()) return invalid("an unknown tool was admitted");
        return {};
      });
  ARBITER_TRY(connection.drive_stream(quota_.stream(kMixedPerMessage), kMixedStream));
  ARBITER_TRY(connection.drive_stream(payments_.stream(kMixedPerMessage), kOneMessage));
  ARBITER_TRY(connection.drive_stream(denials, kOneMessage));
  ARBITER_TRY(connection.drive_calls(quota_.calls(RequestIds::kUnique), kMixedCalls));
  ARBITER_TRY(connection.drive_calls(quota_.checks(), kMixedCalls));
  return {};
}

Status MixedLoad::read(const Connection& connection) {
  ARBITER_ASSIGN(const uint64_t count, entries());
  const Traffic old_receipts{method("GetReceipt"),
                             [this, count] {
                               v1::GetReceiptRequest message;
                               message.set_index(random_() % count);
                               return message.SerializeAsString();
                             },
                             [this](const std::string& reply) -> Status {
                               ARBITER_ASSIGN(const auto decision, parse<v1::Decision>(reply));
                               return verify_receipts(arbiterd_, {decision.receipt()});
                             }};
  const Traffic proofs{method("Query"),
                       [this] {
                         v1::QueryRequest message;
                         message.set_expression(fmt::format(R"(state.get("spent", "{}"))",
                                                            agent_name(random_() % kAgentCount)));
                         message.set_prove(true);
                         return message.SerializeAsString();
                       },
                       [](const std::string& reply) -> Status {
                         ARBITER_ASSIGN(const auto answer, parse<v1::QueryReply>(reply));
                         if (answer.proofs().empty()) return invalid("a query has no proof");
                         return {};
                       }};
  ARBITER_TRY(connection.drive_calls(old_receipts, kMixedReads));
  ARBITER_TRY(connection.drive_calls(proofs, kMixedReads));
  return {};
}

Status MixedLoad::use_http_and_the_ledger() const {
  ARBITER_TRY(expect_text(watchers_.fetch("/v1/admit", R"({"caller": "web", "tool": "browse"})"),
                          R"("admitted":false)"));
  ARBITER_ASSIGN(const uint64_t count, entries());
  return expect_text(command({"ledger", "--from", std::to_string(count - kListedEntries)}),
                     "browse");
}

Status MixedLoad::prove_and_change_rules(int second) const {
  const std::filesystem::path proof = arbiterd_.folder.path() / fmt::format("proof-{}", second);
  ARBITER_TRY(command({"fold", "prove", "tokens", "-o", proof}));
  ARBITER_TRY(expect_text(command({"fold", "submit", proof, "--wait"}), "verified"));
  if (std::ofstream(arbiterd_.rules_file(), std::ios::app)
      << fmt::format("\nrule Tool{0} {{ guard: tool == \"tool{0}\" effects: admit }}", second)
      << std::flush) {
    return {};
  }
  return host::system_error(arbiterd_.rules_file(), "write");
}

Result<std::string> MixedLoad::command(std::vector<std::string> arguments) const {
  arguments.insert(arguments.begin(), programs_folder() / "arbiter");
  arguments.insert(arguments.end(), {"--addr", arbiterd_.address});
  ARBITER_ASSIGN(ChildProcess client,
                 ChildProcess::start(std::move(arguments), arbiterd_.folder.path() / "output"));
  return client.finish();
}

Result<uint64_t> MixedLoad::entries() const {
  ARBITER_ASSIGN(const auto status,
                 call<v1::Status>(arbiterd_, "GetStatus", v1::GetStatusRequest()));
  return status.entries();
}

}  // namespace arbiter::bench
