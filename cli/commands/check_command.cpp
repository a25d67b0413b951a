#include <utility>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/output/console.h"
#include "cli/output/decision_report.h"

namespace arbiter::cli {
namespace {

struct CheckOptions {
  input::RequestOptions requests;
  bool explain = false;
};

/// `admit` would fill it in from the key, and so might decide otherwise.
Status note_missing_caller(const Client& client) {
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  if (facts.has_signed_callers)
    print_note(
        "a dry run is not signed, so its caller is \"\"; give the key's name as caller=NAME");
  return {};
}

Result<ExitStatus> check(const CheckOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(options.requests));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  DecisionReport report(source, {global.json, options.explain});
  bool has_noted = false;
  const auto check_one = [&](const input::LocatedRequest& located) -> Status {
    if (located.request.caller.empty() && !std::exchange(has_noted, true))
      ARBITER_TRY(note_missing_caller(client));
    const Result<Decision> decision = client.check(located.request, options.explain);
    if (!decision) return source.locate(decision.error(), located.line);
    return report.add(located.line, decision);
  };
  ARBITER_TRY(source.for_each(check_one));
  return report.finish();
}

}  // namespace

Command check_command() {
  const auto options = std::make_shared<CheckOptions>();
  return {.name = "check",
          .summary = "Try requests on the latest state, changing nothing",
          .examples = {"arbiter check --explain caller=alice tool=search"},
          .uses_daemon = true,
          .parameters = with_request_parameters(
              {{"--explain", "Show each rule tried, and the term that failed", &options->explain}},
              options->requests),
          .run = run_with(options, check)};
}

}  // namespace arbiter::cli
