#include <atomic>
#include <csignal>

#include "cli/client/client.h"
#include "cli/client/file_progress.h"
#include "cli/commands/commands.h"
#include "cli/commands/interruption.h"
#include "cli/commands/parameters.h"
#include "cli/commands/single_request.h"
#include "cli/output/console.h"
#include "cli/output/decision_report.h"

namespace arbiter::cli {
namespace {

struct AdmitOptions {
  input::RequestOptions requests;
  SigningOptions signing;
  bool receipts = false;
  std::optional<std::string> finality;
  uint64_t skip = 0;
};

/// So that a file is refused once, and not for each line.
Status check_needs_no_signature(const input::RequestSource& source) {
  return source.for_each([](const input::LocatedRequest& located) -> Status {
    if (ledger::is_act(located.request)) return {};
    return error(ErrorCode::kDenied,
                 "this network takes only requests that their caller has signed\n{}", kHowToSign);
  });
}

Status print_answers(std::span<const StreamedAnswer> answers, DecisionReport& report) {
  for (const StreamedAnswer& answer : answers)
    ARBITER_TRY(report.add(answer.line, answer.decision));
  return flush_output();
}

Result<ExitStatus> admit_file(const Client& client, const input::RequestSource& source, size_t skip,
                              const AdmitSettings& settings, DecisionReport& report) {
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  if (facts.has_signed_callers && !settings.signer) ARBITER_TRY(check_needs_no_signature(source));
  FileProgress progress(source, skip, facts.entries);
  Status printed;
  std::atomic<bool> must_stop = false;
  // Answers are collected even when they cannot be printed, so that nothing is left in doubt.
  const auto collect = [&](std::span<const StreamedAnswer> answers) -> Status {
    if (printed) printed = print_answers(answers, report);
    for (const StreamedAnswer& answer : answers) progress.add(answer, static_cast<bool>(printed));
    must_stop = !printed || progress.has_timed_out();
    return {};
  };
  catch_interruptions();
  const StreamEnd end = client.admit_all(source, skip, settings, collect,
                                         [&] { return must_stop || is_interrupted(); });
  report.end_run_of_refusals();
  if (!end.status) return progress.explain(end.status.error(), end.sent);
  if (!printed) return progress.explain(printed.error(), end.sent);
  if (progress.has_timed_out()) {
    return progress.explain(
        error(ErrorCode::kTimedOut, "the network did not settle every request in time"), end.sent);
  }
  if (!progress.is_complete()) return progress.explain(invalid("interrupted"), end.sent);

  Result<ExitStatus> finished = report.finish();
  if (const Status flushed = flush_output(); !flushed) finished = flushed.error();
  if (!finished) return progress.explain(finished.error(), end.sent);
  return finished;
}

void note_unused_id(const input::RequestSource& source) {
  const std::string& name = source.unused_id_field();
  if (name.empty()) return;
  print_note(
      source.is_file()
          ? fmt::format("the column {0} is an event field, so a retry is decided again; --id-field "
                        "{0} makes a retry safe",
                        name)
          : fmt::format(
                "{}= is an event field, so a retry is decided again; --id ID makes a retry safe",
                name));
}

Result<ExitStatus> admit(const AdmitOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto finality, finality_from(options.finality));
  AdmitSettings settings{finality, options.receipts, {}, global.json};
  ARBITER_ASSIGN(const auto plan, plan_signing(options.signing));
  input::RequestOptions requests = options.requests;
  requests.is_signed = plan.has_value();
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(requests));
  if (plan) ARBITER_TRY(check_signable(source, *plan));
  if (options.skip >= source.size()) {
    return invalid("--skip {} leaves none of the {} to send", options.skip, source.size());
  }
  // A reader that goes away must not end the process before it says how far it came.
  std::signal(SIGPIPE, SIG_IGN);
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  if (plan) {
    ARBITER_ASSIGN(const NetworkId network_id, network_id_to_sign(plan->genesis, client));
    settings.signer = Signer{plan->key, network_id, plan->lifetime_ms};
  }

  if (options.receipts && finality < consensus::Finality::kQuorum) {
    print_note("a reply below QUORUM has no receipt; `arbiter receipt INDEX` gives it later");
  }
  DecisionReport report(source, {global.json, options.receipts, options.skip});
  note_unused_id(source);
  if (source.is_file()) return admit_file(client, source, options.skip, settings, report);
  ARBITER_TRY(source.for_each([&](const input::LocatedRequest& located) -> Status {
    ARBITER_ASSIGN(const Decision decision, admit_one(client, located.request, settings));
    return report.add(0, decision);
  }));
  return report.finish();
}

}  // namespace

Command admit_command() {
  const auto options = std::make_shared<AdmitOptions>();
  return {
      .name = "admit",
      .summary = "Decide requests, apply their effects and record them",
      .examples = {"arbiter admit caller=alice tool=search query=cats",
                   "arbiter admit --key network/caller.key tool=search",
                   "arbiter admit --file calls.csv --id-prefix may- --json --receipts"},
      .uses_daemon = true,
      .parameters = with_request_parameters(
          with_signing_parameters(
              {{"--receipts", "Print each receipt; with --json, for `arbiter verify`",
                &options->receipts},
               finality_parameter(options->finality),
               {"--skip N", "Leave out the first N requests, to resume a file", &options->skip}},
              options->signing),
          options->requests),
      .run = run_with(options, admit)};
}

}  // namespace arbiter::cli
